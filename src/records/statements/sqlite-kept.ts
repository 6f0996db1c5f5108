import { BoundedMap } from '../../memo/bounded-map.js';
import { memoizeWeakly } from '../../memo/memoize.js';
import { longestSql } from './stand-in.js';

/** What knex uses of a better-sqlite3 statement. */
interface DriverStatement {
  readonly reader: boolean;
  safeIntegers(on: boolean): unknown;
  all(bindings: unknown[]): unknown[];
  run(bindings: unknown[]): unknown;
}

export interface Connection {
  prepare(sql: string): DriverStatement;
}

const keptBy = memoizeWeakly((_connection: Connection) => new BoundedMap<string, DriverStatement>(200));

/** Others, such as a pragma, do their work while they are prepared. */
const mayBeKept = /^(?:select|insert|update|delete|commit)\b/i;

/** A statement remembers how it gives integers, and knex says that after `prepare`, if at all. So one is found later. */
class KeptStatement {
  readonly #connection: Connection;
  readonly #sql: string;
  #safeIntegers: boolean | undefined;
  #found: DriverStatement | undefined;

  constructor(connection: Connection, sql: string) {
    this.#connection = connection;
    this.#sql = sql;
  }

  safeIntegers(on: boolean): void {
    this.#safeIntegers = on;
  }

  get reader(): boolean {
    return this.#statement.reader;
  }

  all(bindings: unknown[]): unknown[] {
    return this.#statement.all(bindings);
  }

  run(bindings: unknown[]): unknown {
    return this.#statement.run(bindings);
  }

  get #statement(): DriverStatement {
    const [kept, key] = [keptBy(this.#connection), `${this.#safeIntegers} ${this.#sql}`];
    this.#found ??= kept.get(key) ?? kept.set(key, this.#prepare());
    return this.#found;
  }

  #prepare(): DriverStatement {
    const statement = this.#connection.prepare(this.#sql);
    if (this.#safeIntegers !== undefined) statement.safeIntegers(this.#safeIntegers);
    return statement;
  }
}

/** `connection.prepare(sql)` for a transaction, whose statements mostly come again in the next. */
export function prepareOnce(connection: Connection, sql: string): DriverStatement {
  return sql.length <= longestSql && mayBeKept.test(sql) ? new KeptStatement(connection, sql) : connection.prepare(sql);
}
