// What keeps two writes to one record from losing each other's change: a row lock, and the client's preconditions.
import type { RoutedRequest } from '../context/route.js';
import { Model, Relation } from '../records/index.js';
import { stateOf as recordStateOf } from '../records/model.js';
import { latest, lockRow, reread } from '../records/writing/lock.js';
import { isSafe } from '../requests/body.js';
import { stateOf, stateOfColumns, updatedAt } from '../responders/entity-tags.js';
import { checkPreconditions, isConditionalWrite } from '../responders/preconditions.js';
import { LazyCollection } from '../sources/lazy-collection.js';
import { isTarget, type Named } from './identity.js';

/** A write locks the innermost record that its URL names: for a create, that is the parent. */
const locks = ({ koa, child }: RoutedRequest): boolean =>
  !isSafe(koa) && (!child || (!child.child && !child.route.member));

/**
 * The row is locked by its key once it is found, since a database cannot lock through every query. A conditional write
 * is authorised before it waits, as preconditions come after all other checks.
 */
export async function findLocked<Scope>(
  request: RoutedRequest,
  scope: Scope,
  find: (scope: Scope) => unknown,
  authorize: (record: unknown) => Promise<void>,
): Promise<unknown> {
  if (!locks(request)) return find(scope);
  if (scope instanceof LazyCollection) return find(scope.with({ lock: true }) as Scope);
  const record = await find(scope);
  if (record instanceof Model && isConditionalWrite(request.koa)) await authorize(record);
  if (!(record instanceof Model) || (await lockRow(record)) === 'unchanged') return record;
  // The write that came first may have taken it out of the scope.
  const again = await find(scope instanceof Relation ? (latest(scope) as Scope) : scope);
  return again instanceof Model && (await lockRow(again)) === 'gone' ? null : again;
}

/** Whether the request has preconditions, and they are about this exposure. */
export const hasPreconditions = (named: Named): boolean => isConditionalWrite(named.request.koa) && isTarget(named);

/** Refuses a write whose preconditions do not hold for its target: a record, a list, or null if there is none yet. */
export async function checkTarget({ koa }: RoutedRequest, target: unknown): Promise<void> {
  if (target === undefined) return;
  const stored = target instanceof Model ? await reread(target) : target;
  const states = stored === null ? [] : [await stateOf(stored)];
  if (target instanceof Model && stored instanceof Model) states.push(stateOfColumns(asSelected(target, stored)));
  checkPreconditions(koa, states, await updatedAt(stored));
}

/** The tag was made from what the controller selects, which may be fewer columns than the table has, or more. */
function asSelected(record: Model, stored: Model): object {
  const selected = Object.keys(recordStateOf(record).row ?? {}).filter((name) => name in record);
  return Object.fromEntries(selected.map((name) => [name, Reflect.get(name in stored ? stored : record, name)]));
}
