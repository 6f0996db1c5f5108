import { invalidHelperArgument, noBaseUrl } from '../errors/helpers.js';
import { checkOptions, rules } from '../errors/options.js';
import { SafeString } from '../templates/markup.js';
import { behindProxy, isThenable, type MaybeProxy, member, type Readable } from '../templates/protocol.js';
import { isBlank, isPlainObject, type Text, toText } from './markup/content.js';
import type { HelperSource, RouteOptions } from './source.js';

export interface PathOptions extends RouteOptions {
  /** An array repeats its key, an object nests with brackets, and null and undefined are left out. */
  query?: Readonly<Record<string, unknown>> | undefined;
  /** What follows the `#`. */
  anchor?: Text | number | null | undefined;
}

/** A URL, or a record that stands for its own path. */
export type LinkTarget = Text | object | null | undefined;

const pathRules = {
  action: rules.string,
  params: rules.object,
  query: rules.object,
  anchor: [() => true, 'text'],
} as const;

const noOptions: PathOptions = {};

export function isRecord(target: unknown): target is object {
  if (typeof target !== 'object' || target === null) return false;
  // A decorator is a proxy, on which `instanceof` is slow.
  if ((target as MaybeProxy)[behindProxy] || (target as Partial<Readable>)[member]) return true;
  return !(target instanceof SafeString || target instanceof URL || isThenable(target));
}

export function pathTo(source: HelperSource, target: Text | object, options?: PathOptions): string {
  checkOptions('h.path()', options, pathRules);
  if (isBlank(target)) throw invalidHelperArgument('h.path()', target, "a route's name or a record");
  const { query, anchor } = options ?? noOptions;
  let path = source.path(isRecord(target) ? target : toText(target), options ?? noOptions);
  const search = query && new URLSearchParams(toPairs(query)).toString();
  if (search) path += (path.includes('?') ? '&' : '?') + search;
  // encodeURIComponent throws on half a surrogate pair.
  return isBlank(anchor) ? path : `${path}#${encodeURIComponent(toText(anchor).replace(/\p{Cs}/gu, '\uFFFD'))}`;
}

export function urlTo(source: HelperSource, target: Text | object, options?: PathOptions): string {
  const base = source.baseUrl;
  if (!base) throw noBaseUrl();
  return (base.endsWith('/') ? base.slice(0, -1) : base) + pathTo(source, target, options);
}

/** The URL that a form leads to; empty if there is none. */
export function resolveTarget(source: HelperSource, target: LinkTarget): string {
  return isRecord(target) ? source.path(target, noOptions) : toText(target);
}

/** Flattens nested values to the names and values that a browser would send. */
export function toPairs(values: Readonly<Record<string, unknown>>, prefix?: string): [string, string][] {
  return Object.entries(values).flatMap(([key, value]) => pairsOf(prefix ? `${prefix}[${key}]` : key, value));
}

function pairsOf(name: string, value: unknown): [string, string][] {
  if (value === null || value === undefined) return [];
  if (isPlainObject(value)) return toPairs(value, name);
  if (!Array.isArray(value)) return [[name, toText(value instanceof Date ? value.toJSON() : value)]];
  return value.flatMap((item, index) => pairsOf(isPlainObject(item) ? `${name}[${index}]` : name, item));
}
