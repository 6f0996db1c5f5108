import { AsyncLocalStorage } from 'node:async_hooks';
import type { Knex } from 'knex';

interface Holder {
  readonly pool: object;
  /** Undefined once the transaction has ended, or the warning is out. */
  action: string | undefined;
}

const holders = new AsyncLocalStorage<Holder>();
const watched = new WeakSet<object>();

/**
 * Runs the work of a transaction, and warns if it asks knex for another connection. With SQLite's single one, that
 * would hang without a word until knex's time limit. It slows every promise, so production does not use it.
 */
export async function watchForStrays(db: Knex, action: string, work: () => Promise<void>): Promise<void> {
  const { pool } = db.client;
  if (pool?.max !== 1) return work();
  if (!watched.has(pool)) pool.on('acquireRequest', () => warnIfHeld(pool));
  watched.add(pool);
  const holder: Holder = { pool, action };
  try {
    await holders.run(holder, work);
  } finally {
    holder.action = undefined;
  }
}

function warnIfHeld(pool: object): void {
  const holder = holders.getStore();
  if (holder?.pool !== pool || !holder.action) return;
  const problem = `${holder.action} has a query outside its transaction, which holds the only connection.`;
  const fix = 'Use this.db or this.records, and in exposer({ currentUser }) the second argument: (koa, { records }).';
  holder.action = undefined;
  process.emitWarning(`${problem} ${fix}`, { type: 'ExposerWarning', code: 'W_OUTSIDE_TRANSACTION' });
}
