const byPrototype = new WeakMap<object, ReadonlySet<string>>();

/** The methods and getters that subclasses add to `Base`, without those named `_like_this`. */
export function addedMembers(instance: object, Base: { prototype: object }): ReadonlySet<string> {
  const own: object = Object.getPrototypeOf(instance);
  let names = byPrototype.get(own);
  if (!names) {
    const found: string[] = [];
    for (let prototype = own; prototype !== Base.prototype; prototype = Object.getPrototypeOf(prototype)) {
      found.push(...Object.getOwnPropertyNames(prototype));
    }
    names = new Set(found.filter((name) => name !== 'constructor' && !name.startsWith('_')));
    byPrototype.set(own, names);
  }
  return names;
}
