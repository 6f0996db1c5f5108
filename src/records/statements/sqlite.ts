import { BoundedMap } from '../../memo/bounded-map.js';
import { memoizeWeakly } from '../../memo/memoize.js';
import { RowMaker } from './row-maker.js';
import { longestSql, type StandIn, withMethods } from './stand-in.js';

/** What is used of better-sqlite3. */
interface DriverStatement {
  readonly reader: boolean;
  safeIntegers(on: boolean): DriverStatement;
  raw(on: boolean): DriverStatement;
  columns(): { name: string }[];
  all(bindings: unknown[]): unknown[];
}

interface Connection {
  prepare(sql: string): DriverStatement;
}

const mostStatements = 200;

/** The driver makes arrays much faster than objects. From this many rows, that pays for asking the columns' names. */
const manyRows = 8;

function mayBeRounded(values: readonly unknown[]): boolean {
  for (const value of values) if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return true;
  return false;
}

/**
 * SQLite compiles a statement again whenever a bare parameter is bound that may change its plan. An expression spares it
 * that for the limit, and for a list of keys, whose values tell it no more than their number does.
 */
const withSteadyParameters = (sql: string): string =>
  sql
    .replace(/ limit \?(?=(?: offset \?)?$)/, ' limit +?')
    .replace(/ in \(\?(?:, \?){3,}\)/g, (list) => list.replaceAll('?', '+?'));

/** A read as knex uses it. SQLite itself prepares it again after a migration, and so its columns may change. */
class PreparedRead {
  readonly reader = true;
  readonly #statement: DriverStatement;
  #rowsLastTime = 0;
  /** BigInts are slow to make and to use, so a long list gets numbers until one of them is too large. */
  #needsBigInts = false;
  readonly #rowMaker = new RowMaker();

  constructor(statement: DriverStatement) {
    this.#statement = statement;
  }

  /** Records always ask for this, and `all` decides how their integers stay exact. */
  safeIntegers(): void {}

  all(bindings: unknown[]): unknown[] {
    const asArrays = this.#rowsLastTime >= manyRows;
    const asNumbers = asArrays && !this.#needsBigInts;
    const rows = this.#statement.safeIntegers(!asNumbers).raw(asArrays).all(bindings);
    this.#rowsLastTime = rows.length;
    if (asNumbers && (rows as unknown[][]).some(mayBeRounded)) {
      this.#needsBigInts = true;
      return this.all(bindings);
    }
    return asArrays ? rows.map(this.#rowMaker.for(this.#statement.columns())) : rows;
  }
}

export function sqliteStandIn(): StandIn {
  return memoizeWeakly((connection: Connection) => {
    const reads = new BoundedMap<string, PreparedRead>(mostStatements);
    return withMethods(connection, {
      prepare(sql: string) {
        if (sql.length > longestSql) return connection.prepare(sql);
        return reads.get(sql) ?? reads.set(sql, new PreparedRead(connection.prepare(withSteadyParameters(sql))));
      },
    });
  });
}
