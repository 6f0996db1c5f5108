import type { Knex } from 'knex';
import type { Row } from '../columns/column.js';
import { Pace } from './loans.js';
import { Part, Slot, SlotRange } from './outline.js';

/** In place of a value, knex gets this number plus the value's index. `limit()` would take nothing but a number. */
const firstMark = 2 ** 40;

/** Makes an outline's calls on knex itself. */
function replay(db: Knex, { calls }: Part): unknown {
  const [method, args = []] = calls[0] ?? [];
  if (method === 'raw') return Reflect.apply(db.raw, db, argumentFor(db, args) as unknown[]);
  if (method === 'group') return (group: Knex.QueryBuilder) => void replayOn(db, group, calls.slice(1));
  return replayOn(db, db.queryBuilder(), calls);
}

function replayOn(db: Knex, builder: Knex.QueryBuilder, calls: Part['calls']): Knex.QueryBuilder {
  for (const [method, args] of calls) Reflect.apply(Reflect.get(builder, method), builder, argumentFor(db, args) as []);
  return builder;
}

function argumentFor(db: Knex, argument: unknown): unknown {
  if (argument instanceof Slot) return firstMark + argument.index;
  if (argument instanceof SlotRange)
    return Array.from({ length: argument.count }, (_item, at) => firstMark + argument.first + at);
  if (argument instanceof Part) return replay(db, argument);
  return Array.isArray(argument) ? argument.map((item) => argumentFor(db, item)) : argument;
}

interface RespondingClient {
  processResponse(answered: unknown): unknown;
}

let sent = 0;

/** The SQL that knex writes for an outline, and where each of its values goes. */
export class CompiledSql {
  readonly pace = new Pace();
  readonly sql: string;
  /** The same for the client, which numbers the parameters at each run, and is quick where that is done already. */
  readonly numbered: string;
  /** A slot, or a constant that knex has put in. */
  readonly #bindings: readonly unknown[];

  constructor(db: Knex, statement: Part) {
    const { sql, bindings } = (replay(db, statement) as Knex.QueryBuilder).toSQL();
    const numbered = db.client.positionBindings(sql);
    this.sql = sql;
    this.numbered = numbered.includes('?') ? sql : numbered;
    this.#bindings = bindings.map((one) =>
      typeof one === 'number' && one >= firstMark ? new Slot(one - firstMark) : one,
    );
  }

  /** The statement with these values. */
  with(client: Knex.Client, values: readonly unknown[], options: object): SqlQuery {
    const bindings = this.#bindings.map((one) => (one instanceof Slot ? values[one.index] : one));
    return new SqlQuery(client, this, bindings, options);
  }
}

/** What `toSQL()` gives, and so what knex's events get. */
export class SqlQuery {
  readonly method = 'select';
  readonly timeout = false;
  readonly cancelOnTimeout = false;
  readonly __knexQueryUid = `exposer-${++sent}`;
  sql: string;
  readonly bindings: unknown[];
  readonly options: object;
  readonly #client: Knex.Client;
  readonly #compiled: CompiledSql;

  constructor(client: Knex.Client, compiled: CompiledSql, bindings: unknown[], options: object) {
    this.#client = client;
    this.#compiled = compiled;
    this.sql = compiled.sql;
    this.bindings = bindings;
    this.options = options;
  }

  get pace(): Pace {
    return this.#compiled.pace;
  }

  /** Makes a blank builder stand for this. */
  loadInto(builder: Knex.QueryBuilder): Knex.QueryBuilder {
    // knex changes what it gets, and a listener may ask again.
    const toSQL = () => new SqlQuery(this.#client, this.#compiled, this.bindings, this.options) as unknown as Knex.Sql;
    builder.toSQL = toSQL;
    return builder;
  }

  /** The client sends the `query` and `query-error` events. */
  async runOn(connection: object): Promise<Row[]> {
    const client = this.#client as Knex.Client & RespondingClient;
    this.sql = this.#compiled.numbered;
    return client.postProcessResponse(client.processResponse(await client.query(connection, this)), undefined);
  }

  toNative(): { sql: string; bindings: unknown } {
    return { sql: this.#client.positionBindings(this.sql), bindings: this.#client.prepBindings(this.bindings) };
  }
}
