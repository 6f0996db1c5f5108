import type { Knex } from 'knex';
import type { Row } from '../columns/column.js';

interface Connection {
  prepare(sql: string): object;
}

const mostStatements = 200;
/** Longer SQL lists many keys, and seldom comes twice. */
const longestSql = 2000;

const reusing = new WeakMap<Connection, Connection>();

/** A stand-in for the connection that prepares each SQL once. The connection itself stays as it is. */
function reusingStatementsOf(connection: Connection): Connection {
  const known = reusing.get(connection);
  if (known) return known;
  const statements = new Map<string, object>();
  const standIn: Connection = Object.create(connection);
  standIn.prepare = (sql) => {
    let statement = statements.get(sql);
    if (statement) return statement;
    statement = connection.prepare(sql);
    if (statements.size >= mostStatements) statements.clear();
    if (sql.length <= longestSql) statements.set(sql, statement);
    return statement;
  };
  reusing.set(connection, standIn);
  return standIn;
}

/** Runs a read through knex, events and all. Left alone, knex prepares it anew, which is a third of a short read. */
export async function readPrepared(builder: Knex.QueryBuilder): Promise<Row[]> {
  const { client } = builder;
  const connection: Connection = await client.acquireConnection();
  try {
    return await builder.connection(reusingStatementsOf(connection));
  } finally {
    await client.releaseConnection(connection);
  }
}
