import type { Knex } from 'knex';
import type { Definition } from '../definition.js';
import type { Dialect, Sql } from '../dialects/dialect.js';
import { dialectOf } from '../dialects/index.js';
import type { Column } from './column.js';
import { Table } from './table.js';

/**
 * The tables of one knex instance that have been looked at. It keeps answers and never promises: a request that
 * holds SQLite's only connection must not wait for the look-up of a request that is waiting for that connection.
 */
export class Catalogue {
  readonly dialect: Dialect;
  readonly tables = new WeakMap<Definition, Table>();
  readonly #columns = new Map<string, readonly Column[]>();

  constructor(dialect: Dialect) {
    this.dialect = dialect;
  }

  async inspect(definition: Definition, sql: Sql): Promise<Table> {
    const columns = this.#columns.get(definition.table) ?? (await this.dialect.columns(sql, definition.table));
    // This throws if the table is missing, before anything is remembered.
    const table = new Table(definition, this.dialect, columns);
    this.#columns.set(definition.table, columns);
    this.tables.set(definition, table);
    return table;
  }
}

const catalogues = new WeakMap<object, Catalogue>();

export function catalogueOf(knex: Knex): Catalogue {
  // A transaction has a client of its own, but shares the settings object of the instance that began it.
  const settings: object = knex?.client?.config;
  let catalogue = catalogues.get(settings);
  if (!catalogue) {
    catalogue = new Catalogue(dialectOf(knex));
    catalogues.set(settings, catalogue);
  }
  return catalogue;
}
