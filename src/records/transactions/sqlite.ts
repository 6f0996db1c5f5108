import { setTimeout as sleep } from 'node:timers/promises';
import type { DriverError } from '../dialects/dialect.js';
import { type Connection as Preparing, prepareOnce } from '../statements/sqlite-kept.js';
import { withMethods } from '../statements/stand-in.js';
import type { TransactionDriver } from './driver.js';

interface Connection extends Preparing {
  readonly inTransaction: boolean;
  readonly readonly: boolean;
  exec(sql: string): unknown;
  pragma(sql: string, options: { simple: true }): unknown;
}

const isBusy = ({ code }: DriverError): boolean => String(code).startsWith('SQLITE_BUSY');

/**
 * A plain BEGIN takes the write lock at the first write, and fails without waiting if it has read by then. This takes
 * it at the start. SQLite's own waiting would stop the whole process, so it polls for as long as `busy_timeout` allows.
 */
async function beginImmediate(connection: Connection): Promise<void> {
  const patience = Number(connection.pragma('busy_timeout', { simple: true }));
  const deadline = performance.now() + patience;
  for (;;) {
    try {
      return void connection.exec(`pragma busy_timeout = 0; begin ${connection.readonly ? '' : 'immediate'}`);
    } catch (error) {
      if (!isBusy(error as DriverError) || performance.now() >= deadline) throw error;
    } finally {
      connection.exec(`pragma busy_timeout = ${patience}`);
    }
    await sleep(1 + Math.random() * 4);
  }
}

export const sqlite: TransactionDriver = {
  async lease(connection: Connection) {
    await beginImmediate(connection);
    let ended = false;
    /** RAISE(ROLLBACK) or a full disk ends the transaction. A new one keeps later statements from being stored. */
    function hasEnded(): boolean {
      if (connection.inTransaction) return ended;
      connection.exec('begin');
      ended = true;
      return true;
    }
    function prepare(sql: string) {
      hasEnded();
      return prepareOnce(connection, sql === 'BEGIN;' ? 'select 1' : sql);
    }
    return {
      connection: withMethods(connection, { prepare }),
      endedBy: hasEnded,
      committed: () => false,
      // A failed COMMIT leaves the transaction open.
      end: () => void (connection.inTransaction && connection.exec('rollback')),
    };
  },
  isConflict: ({ code }) => code === 'SQLITE_BUSY_SNAPSHOT',
  isBusy,
};
