import { invalidHelperArgument, unknownHelper } from '../errors/helpers.js';
import { unknownOption } from '../errors/options.js';
import { whenReady } from '../templates/protocol.js';
import { isKeywords } from '../templates/runtime/macros.js';
import type { Content } from './markup/content.js';

/** How a template's keyword arguments and `{% call %}` block reach a built-in helper. */
interface Signature {
  /** A keyword fills the parameter of its name, and the rest go to `options`. A block fills `body`. */
  parameters: readonly string[];
  /** Where a block takes the helper's result as its argument: what to make of the two. */
  around?(result: unknown, body: Content): unknown;
}

export type Signatures<T> = { readonly [Name in Exclude<keyof T, 'toString' | symbol>]?: Signature };

type Keywords = Record<string, unknown>;
type Block = (argument?: unknown) => Content | Promise<Content>;

const noArguments: readonly unknown[] = [];

const inheritedNames = new WeakMap<object, ReadonlySet<string>>();

const isPublic = (name: string): boolean => !name.startsWith('_') && !(name in Object.prototype);

function namesOn(prototype: object | null): ReadonlySet<string> {
  if (prototype === null) return new Set();
  let names = inheritedNames.get(prototype);
  if (!names) {
    const own = Object.getOwnPropertyNames(prototype).filter(isPublic);
    names = new Set([...own, ...namesOn(Object.getPrototypeOf(prototype))]);
    inheritedNames.set(prototype, names);
  }
  return names;
}

function offers(owner: object, name: string, optional: boolean): boolean {
  const inherited = namesOn(Object.getPrototypeOf(owner));
  const isThere = inherited.has(name) || (isPublic(name) && Object.hasOwn(owner, name));
  if (isThere || optional) return isThere;
  throw unknownHelper(owner.constructor.name, name, [...inherited, ...Object.keys(owner).filter(isPublic)].sort());
}

/** Answers a template's `owner.key` or `owner.key(…)`. */
export function readHelper(
  owner: object,
  signatures: Readonly<Record<string, Signature | undefined>>,
  key: string | number,
  args: readonly unknown[] = noArguments,
  optional = false,
): unknown {
  const name = typeof key === 'string' ? key : String(key);
  const signature = signatures[name];
  // What has parameters is built in, and so is sure to be there.
  if (signature?.parameters === undefined && !offers(owner, name, optional)) return undefined;

  const helper: unknown = (owner as Keywords)[name];
  if (typeof helper !== 'function') {
    if (args.length > 0) throw invalidHelperArgument(name, args, 'no arguments, since it is a value');
    return helper;
  }
  const last = args.length > 0 ? args[args.length - 1] : undefined;
  if (!isKeywords(last)) return Reflect.apply(helper, owner, args);

  const positional = args.slice(0, -1);
  if (!signature) {
    const { __keywords, ...keywords } = last;
    return helper.call(owner, ...positional, keywords);
  }
  if (typeof last.caller !== 'function')
    return helper.apply(owner, arrange(name, signature.parameters, positional, last));
  return callWithBlock(name, signature, positional, last, last.caller as Block, helper.bind(owner));
}

/** The positional arguments that a built-in helper has no parameter for, if there are any. */
export function surplusArguments(most: number | undefined, args: readonly unknown[]): unknown[] | undefined {
  if (typeof most !== 'number' || args.length <= most) return undefined;
  const surplus = args.slice(most).filter((arg) => !isKeywords(arg));
  return surplus.length > 0 ? surplus : undefined;
}

function callWithBlock(
  name: string,
  { parameters, around }: Signature,
  positional: unknown[],
  keywords: Keywords,
  caller: Block,
  call: (...args: unknown[]) => unknown,
): unknown {
  if (around) {
    const result = call(...arrange(name, parameters, positional, keywords));
    return whenReady(caller(result), (body: Content) => around(result, body));
  }
  const place = parameters.indexOf('body');
  if (place === -1) throw invalidHelperArgument(`${name}()`, '{% call %}', 'its arguments with no block');
  return whenReady(caller(), (body: Content) => {
    if (positional.length < place) return call(...arrange(name, parameters, positional, { ...keywords, body }));
    return call(...arrange(name, parameters, positional.toSpliced(place, 0, body), keywords));
  });
}

/** Adds the keywords to `args`, which holds the positional arguments. */
function arrange(name: string, parameters: readonly string[], args: unknown[], keywords: Keywords): unknown[] {
  const positional = args.length;
  let options: Keywords | undefined;
  for (const keyword in keywords) {
    if (keyword === '__keywords' || keyword === 'caller') continue;
    const place = parameters.indexOf(keyword);
    if (place >= positional) {
      args[place] = keywords[keyword];
    } else {
      if (!parameters.includes('options')) throw unknownOption(`${name}()`, keyword, parameters);
      options ??= {};
      options[keyword] = keywords[keyword];
    }
  }
  if (!options) return args;
  const place = parameters.indexOf('options');
  args[place] = args[place] === undefined ? options : { ...(args[place] as object), ...options };
  return args;
}
