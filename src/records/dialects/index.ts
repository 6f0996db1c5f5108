import type { Knex } from 'knex';
import { unsupportedDatabase } from '../../errors/records.js';
import type { Dialect } from './dialect.js';
import { mariadb } from './mariadb.js';
import { postgres } from './postgres.js';
import { sqlite } from './sqlite.js';

export function dialectOf(knex: Knex): Dialect {
  const driver: unknown = knex?.client?.driverName;
  if (driver === 'better-sqlite3') return sqlite;
  if (driver === 'pg') return postgres(knex.client.driver.types);
  if (driver === 'mysql2') return mariadb;
  throw unsupportedDatabase(driver);
}
