import { memoizeWeakly } from '../memo/memoize.js';

/** One statement that returns an association, perhaps narrowed, with no call among the arguments. */
const returnsAssociation =
  /^[^(]*\(\)\s*\{\s*return\s*(?:\(0,\s*)?(?:\w+\.)?(?:belongsTo|hasOne|hasMany|manyToMany)\)?\(\s*this,[^()]*\)(?:\s*\.(?:where|orderBy|limit)\([^()]*\))*;?\s*\}$/;

const isPlain = memoizeWeakly((method: object) => returnsAssociation.test(String(method)));

/**
 * Whether a model's method is sure to do nothing but declare an association, so that no one notices one more call. Only
 * its code can tell that. Any other method runs where a template calls it, and no sooner.
 */
export function isPlainAssociation(prototype: object | null, name: string): boolean {
  if (prototype === null) return false;
  const found = Object.getOwnPropertyDescriptor(prototype, name);
  if (!found) return isPlainAssociation(Object.getPrototypeOf(prototype), name);
  return typeof found.value === 'function' && isPlain(found.value);
}
