import type { Knex } from 'knex';
import { memoizeWeakly } from '../../memo/memoize.js';
import type { Row } from '../columns/column.js';
import { CompiledSql, type SqlQuery } from './compiled-sql.js';
import type { Loans } from './loans.js';
import { mysqlStandIn } from './mysql.js';
import { Outline, type Part, Shape } from './outline.js';
import { postgresStandIn } from './postgres.js';
import { sqliteStandIn } from './sqlite.js';
import type { StandIn } from './stand-in.js';

export interface Select {
  readonly table: string;
  /** It may be called twice. */
  readonly build: (db: Knex) => Knex.QueryBuilder;
  /** For the driver. */
  readonly options: object;
  /** `build` looks inside its builders, so they must be knex's own. */
  readonly inspects: boolean;
}

const standIns: Readonly<Record<string, (knex: Knex) => StandIn>> = {
  'better-sqlite3': sqliteStandIn,
  pg: postgresStandIn,
  mysql2: mysqlStandIn,
};

/** A statement takes some tens of shapes, and counts one more per value. Beyond this many, the tree starts again. */
const mostShapes = 20_000;
/** A statement with more lists many keys, and seldom comes twice. */
const mostValues = 500;

/** An application that has replaced knex's builder may have put a schema or a condition into it. */
function isBlank(builder: Knex.QueryBuilder): boolean {
  const { _statements, _single } = builder as unknown as { _statements: unknown[]; _single: { schema?: string } };
  return _statements.length === 0 && _single.schema === undefined && builder.queryContext() === undefined;
}

const builderOf = (db: Knex, read: Select, compiled: SqlQuery | undefined): Knex.QueryBuilder =>
  compiled?.loadInto(db(read.table)) ?? read.build(db).options(read.options);

/** Tracing libraries put a function of their own in the place of this method of the runner. */
const isStock = memoizeWeakly((query: object) => String(query).includes("'query-response'"));

/** Runs the reads that records write for one knex instance: through knex, events and all, but with less work. */
export class Reader {
  readonly #knex: Knex;
  readonly #standIn: StandIn | undefined;
  #shapes = new Shape<CompiledSql>();
  #shapeCount = 0;

  constructor(knex: Knex) {
    this.#knex = knex;
    this.#standIn = knex.isTransaction ? undefined : standIns[knex.client.driverName]?.(knex);
  }

  /** For a transaction too. In PostgreSQL, a prepared statement that failed for being stale would take that with it. */
  builderFor(db: Knex, read: Select): Knex.QueryBuilder {
    const query = this.#mayHaveStartListener(db) ? undefined : this.#compiled(db, read);
    return builderOf(db, read, query);
  }

  /** Runs a read outside a transaction, as a prepared statement. Undefined where that cannot be done. */
  runPrepared(read: Select, loans: Loans): Promise<Row[]> | undefined {
    const [db, standIn] = [this.#knex, this.#standIn];
    if (!standIn || this.#mayHaveStartListener(db)) return undefined;
    const query = this.#compiled(db, read);
    if (query && this.#maySkipRunner()) {
      return loans.use((connection) => query.runOn(standIn(connection as never)), query.pace);
    }
    const builder = builderOf(db, read, query);
    return loans.use((connection) => builder.connection(standIn(connection as never)), query?.pace);
  }

  /** knex's runner adds nothing to a read but this event, and what debugging and tracing hang on it. */
  #maySkipRunner(): boolean {
    const { client } = this.#knex;
    if (this.#knex.listenerCount('query-response') > 0 || client.listenerCount('query-response') > 1) return false;
    return !client.config.debug && !client.config.asyncStackTraces && isStock(client.runner(undefined as never).query);
  }

  /** Such a listener may look at the builder, or add to it. Those above a transaction cannot be counted. */
  #mayHaveStartListener(db: Knex): boolean {
    const knex = this.#knex;
    if (knex.isTransaction || knex.listenerCount('start') > 0 || db.listenerCount('start') > 0) return true;
    // The instance itself listens to its client, to pass the event on.
    return knex.client.listenerCount('start') > 1;
  }

  #compiled(db: Knex, { table, build, options, inspects }: Select): SqlQuery | undefined {
    // This hook may give each request other names, as one that picks a tenant's schema does.
    if (inspects || db.client.config.wrapIdentifier) return undefined;
    if (!isBlank(db(table))) return undefined;
    if (this.#shapeCount > mostShapes) [this.#shapes, this.#shapeCount] = [new Shape(), 0];
    const outline = new Outline(this.#shapes);
    const statement = build(outline.db) as unknown as Part;
    const { shape, values, isExact } = outline;
    this.#shapeCount += outline.added;
    if (!isExact || values.length > mostValues) return undefined;
    if (!shape.compiled) this.#shapeCount += values.length;
    shape.compiled ??= new CompiledSql(db, statement);
    return shape.compiled.with(db.client, values, options);
  }
}

export const readerOf: (knex: Knex) => Reader = memoizeWeakly((knex: Knex) => new Reader(knex));
