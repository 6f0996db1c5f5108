import type { ParameterizedContext } from 'koa';
import type { Registry } from '../decorators/registry.js';
import { invalidOption } from '../errors/options.js';
import { notAcceptable } from '../errors/responders.js';
import libraries from '../libraries/on-demand.cjs';
import { BoundedMap } from '../memo/bounded-map.js';
import type { ApiStyle } from './api-style.js';
import type { Format } from './formats/format.js';
import type { Api, Version } from './versions.js';

/** The route's parameters. */
export type Params = Readonly<Record<string, string | undefined>>;

/** The form in which the client gets its answer: one format in one version, under one media type. */
export interface Representation {
  /** The format's name, such as `json`. */
  readonly name: string;
  readonly format: Format;
  readonly contentType: string;
  readonly version: string | null;
  /** Set for a data format, where the application has an `api`. */
  readonly style?: ApiStyle | undefined;
  /** The version's own decorators and headers. */
  readonly decorators?: Registry | undefined;
  readonly headers?: Readonly<Record<string, string>> | undefined;
}

interface Catalogue {
  readonly formats: Readonly<Record<string, Format>>;
  readonly api: Api | undefined;
}

/** For a render that no request has negotiated, such as that of a mail. */
export const plainHtml: Representation = {
  name: 'html',
  format: { type: 'text/html' },
  contentType: 'text/html; charset=utf-8',
  version: null,
};

const withCharset = (type: string): string => (/^text\/|[/+](json|xml)$/.test(type) ? `${type}; charset=utf-8` : type);

/** A browser that asks for a page ranks HTML and XML above the rest, which says nothing of what its user wants. */
const isBrowser = (accept: string): boolean =>
  /^(text\/html|application\/xml), ?application\/xhtml\+xml,/.test(accept) && accept.includes('*/*');

/** Chooses among the formats that one action offers in one application. */
export class Negotiation {
  /** By the media type that Accept is matched against, in order of preference. */
  readonly #offers = new Map<string, Representation>();
  readonly #catalogue: Catalogue;
  readonly #takesExtensions: boolean;
  readonly #chosen = new BoundedMap<string, Representation | undefined>(200);

  constructor(owner: string, names: readonly string[] | undefined, catalogue: Catalogue, isResource: boolean) {
    this.#catalogue = catalogue;
    this.#takesExtensions = isResource || names !== undefined;
    const { formats } = catalogue;
    const expected = `one of ${Object.keys(formats).join(', ')}, or register it with exposer({ formats })`;
    for (const name of names ?? ['html']) {
      const format = Object.hasOwn(formats, name) ? formats[name] : undefined;
      if (!format) throw invalidOption(owner, 'formats', name, expected);
      this.#offer(name, format);
    }
  }

  get offered(): string[] {
    const types = [...this.#offers.values()].map(({ contentType }) => contentType.replace(/;.*/, ''));
    return [...new Set(types)];
  }

  /** The representation for a request, and the route's parameters without the extension. */
  negotiate(koa: ParameterizedContext): [Representation, Params] {
    const [extension, params] = this.#extensionOf(koa);
    const accept = koa.req.headers.accept?.trim() || '*/*';
    const key = extension === undefined ? accept : `${extension}\n${accept}`;
    const offer = this.#chosen.get(key) ?? this.#chosen.set(key, this.#choose(accept, extension));
    if (this.#offers.size > 1 && (extension === undefined || offer?.version !== null)) koa.vary('Accept');
    if (!offer) throw Object.assign(notAcceptable(this.offered), { extensions: { offered: this.offered } });
    if (offer.headers) koa.set(offer.headers);
    return [offer, params];
  }

  #offer(name: string, format: Format): void {
    const { api } = this.#catalogue;
    const style = format.write && api?.style;
    const add = (asked: string, version?: Version, sent = asked): void => {
      const { name: number = null, decorators, headers } = version ?? {};
      const offer = { name, format, contentType: withCharset(sent), version: number, style, decorators, headers };
      this.#offers.set(withCharset(asked) + (version ? `; version=${number}` : ''), offer);
    };
    if (!api?.versions.length || !format.write) add(format.type);
    for (const version of format.write ? (api?.versions ?? []) : []) {
      add(format.type, version);
      if (name !== 'json' && name !== 'xml') continue;
      const vendorType = `application/vnd.${api?.vendor}.api.v${version.name}+${name}`;
      add(vendorType, version);
      add(`application/vnd.${api?.vendor}.api+${name}`, version, vendorType);
    }
  }

  #choose(accept: string, extension: string | undefined): Representation | undefined {
    const candidates = [...this.#offers].filter(([, offer]) => extension === undefined || offer.name === extension);
    const first = candidates[0]?.[1];
    if (isBrowser(accept)) return first;
    const Negotiator = libraries.negotiator();
    // Parameter names ignore case, and negotiator knows only a lower-case q.
    const best = new Negotiator({ headers: { accept: accept.toLowerCase() } }).mediaType(
      candidates.map(([type]) => type),
    );
    if (best) return this.#offers.get(best);
    if (extension === undefined) return undefined;
    // An extension outranks the format in Accept, but not its version.
    const version = first?.version && accept.match(/(?:\.api\.v|;\s*version="?)([\w.]+)/i)?.[1];
    return version ? candidates.find(([, offer]) => offer.version === version)?.[1] : first;
  }

  #extensionOf(koa: ParameterizedContext): [string | undefined, Params] {
    const params: Params = koa.params ?? {};
    const { format, id } = params;
    if (!this.#takesExtensions) return [undefined, params];
    if (format && koa.path.endsWith(`.${format}`)) return [format.toLowerCase(), params];
    // `/posts/:id` takes in the extension. A slug may have dots of its own, so only a known format counts as one.
    const [, bare, suffix = ''] = id?.match(/^(.+)\.(\w+)$/s) ?? [];
    const isExtension = Object.hasOwn(this.#catalogue.formats, suffix.toLowerCase()) && koa.path.endsWith(`.${suffix}`);
    return isExtension ? [suffix.toLowerCase(), { ...params, id: bare }] : [undefined, params];
  }
}
