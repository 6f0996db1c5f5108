import knex, { type Knex } from 'knex';
import { fromRoot } from './root.js';

/** Takes a `postgres://` or `mysql://` URL, or the path of a SQLite file. It connects at the first query. */
export function connect(url: string): Knex {
  const migrations = { directory: fromRoot('migrations') };
  if (/^postgres(ql)?:/.test(url)) return knex({ client: 'pg', connection: url, migrations });
  if (/^(mysql|mariadb):/.test(url)) return knex({ client: 'mysql2', connection: url, migrations });
  const filename = url.replace(/^(sqlite3?|file):(\/\/)?/, '');
  if (filename.includes('://'))
    throw new Error('DATABASE_URL must be a postgres:// or mysql:// URL, or the path of a SQLite file.');
  return knex({ client: 'better-sqlite3', connection: { filename }, useNullAsDefault: true, migrations });
}
