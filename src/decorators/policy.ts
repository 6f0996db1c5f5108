import { warnOfIgnored } from '../declarations/ignored.js';
import { declaredValues, lineageOf } from '../declarations/inheritance.js';
import { checkOptions, invalidOption, rules } from '../errors/options.js';

/** What a decorator class declares, with what its parents declare. */
export interface DelegationPolicy {
  readonly alias: string | undefined;
  /** The names that leave the server, or undefined if the class declares none. */
  readonly fields: readonly string[] | undefined;
  /** What one record is called in an API's envelope. */
  readonly envelope: string | undefined;
  /** The getters and methods that subclasses of Decorator add, without those named `_like_this`. */
  readonly members: ReadonlyMap<string, PropertyDescriptor>;
  /** Whether it has `allows` or `denies`. */
  readonly narrows: boolean;
  /** Whether `allows` and `denies` let the name through. */
  permits(name: string): boolean;
  delegates(name: string): boolean;
  /** Whether it delegates the name, and has no member of that name itself. */
  passesOn(name: string): boolean;
}

const staticRules = {
  alias: rules.string,
  allows: rules.names,
  denies: rules.names,
  fields: rules.names,
  omits: rules.names,
};

// Each would hand over the whole object, past `allows` and `denies`.
const neverDelegated = new Set([...Object.getOwnPropertyNames(Object.prototype), 'toJSON', 'then']);

const policies = new WeakMap<object, DelegationPolicy>();

export function policyOf(Class: { name: string }): DelegationPolicy {
  let policy = policies.get(Class);
  if (!policy) {
    policy = readPolicy(Class);
    warnOfIgnored('decorator', Class as never);
    policies.set(Class, policy);
  }
  return policy;
}

function readPolicy(Class: { name: string; alias?: string; allows?: string[]; envelope?: unknown }): DelegationPolicy {
  const statics = Object.keys(staticRules).map((name) => [name, Reflect.get(Class, name)]);
  checkOptions(Class.name, Object.fromEntries(statics), staticRules);
  // A typo here would publish what it was meant to hide.
  for (const [typo, meant] of Object.entries({ deny: 'denies', allow: 'allows', omit: 'omits' })) {
    if (typo in Class) throw invalidOption(Class.name, typo, Reflect.get(Class, typo), `it as \`static ${meant}\``);
  }
  const allowed = Class.allows && new Set(Class.allows);
  const denied = new Set(declaredValues<string[]>(Class, 'denies').flat());
  const barred = new Set([...neverDelegated, ...denied]);
  const members = membersOf(Class);
  const kept = new Set([...barred, ...members.keys()]);
  return {
    alias: Class.alias,
    fields: fieldsOf(Class),
    envelope: typeof Class.envelope === 'string' ? Class.envelope : undefined,
    members,
    narrows: allowed !== undefined || denied.size > 0,
    permits: (name) => !denied.has(name) && (allowed?.has(name) ?? true),
    delegates: (name) => !barred.has(name) && (allowed?.has(name) ?? true),
    passesOn: (name) => !kept.has(name) && (allowed?.has(name) ?? true),
  };
}

function membersOf(Class: { alias?: string }): Map<string, PropertyDescriptor> {
  // The last of the lineage is Decorator itself.
  const prototypes = lineageOf(Class)
    .slice(0, -1)
    .map((one) => Reflect.get(one, 'prototype'));
  const all = prototypes.reverse().flatMap((prototype) => Object.entries(Object.getOwnPropertyDescriptors(prototype)));
  return new Map(all.filter(([name]) => name !== 'constructor' && name !== Class.alias && !name.startsWith('_')));
}

/** Each class adds its `fields` to its parent's, and takes its `omits` away. */
function fieldsOf(Class: object): string[] | undefined {
  if (Class === Function.prototype) return undefined;
  const own = (name: string): string[] | undefined =>
    Object.hasOwn(Class, name) ? Reflect.get(Class, name) : undefined;
  const inherited = fieldsOf(Object.getPrototypeOf(Class));
  if (!inherited && !own('fields')) return undefined;
  return [...new Set([...(inherited ?? []), ...(own('fields') ?? [])])].filter((name) => !own('omits')?.includes(name));
}
