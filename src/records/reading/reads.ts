import type { Knex } from 'knex';
import { whenReady } from '../../templates/protocol.js';
import type { Row } from '../columns/column.js';
import { keyParts } from '../key-text.js';
import type { Model } from '../model.js';
import { ownerAlias } from './aliases.js';
import { AssociationBatch, type BatchLoader } from './association-batch.js';
import { batchKeyOf } from './batch-key.js';
import { applyCondition } from './conditions.js';
import { readingsOf } from './key-readings.js';
import { OwnerMatch, type Owners } from './owner-match.js';
import { type Condition, changed, type Link, linkedQuery, ownColumn, type Query } from './query.js';
import { isRead, type RawClauses, rawClausesOf } from './raw-steps.js';
import { hydrate } from './result.js';
import { applyWindow, Statement } from './statement.js';
import { keyOrValue } from './steps.js';
import { isWhole, narrow, sizeOf, type Window, whole, windowOf } from './window.js';

/** SQLite binds 32,766 values at most, and the relation's own conditions need some. */
const keysPerStatement = 10_000;

const none: readonly Model[] = Object.freeze([]);

/** It is a promise only until the tables have been looked at. */
export function prepare(query: Query, raw = rawClausesOf(query)): Statement | Promise<Statement> {
  const { gateway, definition, link } = query;
  const table = gateway.table(definition);
  if (table instanceof Promise) return table.then(() => prepare(query, raw));
  if (!link) return new Statement(query, table, raw);
  const { association, result } = link;
  const owner = result.table ?? gateway.table(result.definition);
  if (owner instanceof Promise) return owner.then(() => prepare(query, raw));
  const matched = association.through ? gateway.table(association.through.definition) : table;
  if (matched instanceof Promise) return matched.then(() => prepare(query, raw));
  return new Statement(query, table, raw, new OwnerMatch(link, owner, matched));
}

/** With `ranks`, the statement numbers each owner's rows. */
export function fetchRows(statement: Statement, build: (db: Knex) => Knex.QueryBuilder, ranks = false): Promise<Row[]> {
  const { query, table, raw, match } = statement;
  const options = table.dialect.readOptions;
  // The user's own SQL, or a list of keys that is written out, may be another at each request.
  if (raw.compiled || match?.exact === false) return query.gateway.run((db) => build(db).options(options));
  return query.gateway.read({ table: table.name, build, options, inspects: ranks });
}

function fetchByOwner(
  statement: Statement,
  keys: readonly unknown[],
  build: (db: Knex, owners: Owners) => Knex.QueryBuilder,
  ranks = false,
  start = 0,
): Promise<Row[]> {
  const end = start + keysPerStatement;
  const rows = fetchRows(statement, (db) => build(db, { keys: keys.slice(start, end), start }), ranks);
  if (end >= keys.length) return rows;
  return rows.then(async (first) => first.concat(await fetchByOwner(statement, keys, build, ranks, end)));
}

async function fetchRecords(query: Query, raw: RawClauses, window: Window): Promise<readonly Model[]> {
  const statement = await prepare(query, raw);
  const rows = await fetchRows(statement, (db) => applyWindow(statement.rows(db), window));
  return hydrate(query.gateway, statement.table, rows);
}

async function fetchRecordsByOwner(query: Query, raw: RawClauses, window: Window, keys: readonly unknown[]) {
  const statement = await prepare(query, raw);
  const rows = await fetchByOwner(
    statement,
    keys,
    (db, some) => statement.rowsByOwner(db, some, window),
    !isWhole(window),
  );
  const { ownerField } = statement;
  const match = statement.match as OwnerMatch;
  const groups = new Map<string | number, Model[]>();
  const records = hydrate(query.gateway, statement.table, rows);
  for (let index = 0; index < records.length; index++) {
    const owner = OwnerMatch.groupOf((rows[index] as Row)[ownerField]);
    const group = groups.get(owner);
    // Not a literal, for the reason that `Link` is none.
    if (group) group.push(records[index] as Model);
    else groups.set(owner, records.slice(index, index + 1));
  }
  return (key: unknown, index: number): readonly Model[] => groups.get(match.groupFor(key, index)) ?? none;
}

/** Runs an association's read for the one owner, where SQL of the user's own would mix up the rows of several. */
function readAlone<V>(link: Link, batchKey: string, read: () => Promise<V>): V | Promise<V> {
  const load: BatchLoader<V> = () => read().then((value) => () => value);
  return AssociationBatch.read(link, batchKey, load, true);
}

/** The records, with no promise if a sibling's read has loaded them. */
export function readRecords(query: Query): readonly Model[] | Promise<readonly Model[]> {
  const { link } = query;
  if (link?.key === null) return none;
  const raw = rawClausesOf(query);
  const window = windowOf(query, raw);
  if (!link) return fetchRecords(query, raw, window);

  const isAll = isWhole(window);
  const batchKey = (isAll ? 'all:' : `${window.offset}+${window.limit}:`) + batchKeyOf(query, raw);
  if (raw.merges || raw.computes || (raw.selects && !isAll)) {
    return readAlone(link, batchKey, () => fetchRecords(query, raw, window));
  }
  return AssociationBatch.read(link, batchKey, (keys) => fetchRecordsByOwner(query, raw, window, keys));
}

/** The one record that a link points at. This is the path of `post.author`, so a hit builds no query. */
export function readTarget(link: Link): readonly Model[] | Promise<readonly Model[]> {
  return AssociationBatch.read(link, 'target', (keys) => {
    const query = linkedQuery(link);
    return fetchRecordsByOwner(query, rawClausesOf(query), whole, keys);
  });
}

async function fetchCount(query: Query, raw: RawClauses): Promise<number> {
  const statement = await prepare(query, raw);
  const [row] = await fetchRows(statement, (db) => statement.count(db));
  return Number(row?.count);
}

async function fetchCountsByOwner(query: Query, raw: RawClauses, keys: readonly unknown[]) {
  const statement = await prepare(query, raw);
  const rows = await fetchByOwner(statement, keys, (db, some) => statement.countByOwner(db, some));
  const counts = new Map<string | number, number>();
  for (const row of rows) counts.set(OwnerMatch.groupOf(row[ownerAlias]), Number(row.count));
  const match = statement.match as OwnerMatch;
  return (key: unknown, index: number): number => counts.get(match.groupFor(key, index)) ?? 0;
}

export function readCount(query: Query): number | Promise<number> {
  const { link } = query;
  if (link?.key === null) return 0;
  const raw = rawClausesOf(query);
  const batchKey = link ? `count:${batchKeyOf(query, raw)}` : '';
  let total: number | Promise<number>;
  if (!link) total = fetchCount(query, raw);
  else if (raw.merges) total = readAlone(link, batchKey, () => fetchCount(query, raw));
  else total = AssociationBatch.read(link, batchKey, (keys) => fetchCountsByOwner(query, raw, keys));
  const window = windowOf(query, raw);
  return isWhole(window) ? total : whenReady(total, (count) => sizeOf(window, count));
}

export async function readExists(query: Query): Promise<boolean> {
  const statement = await prepare(query);
  const window = narrow(windowOf(query, statement.raw), 0, 1);
  const rows = await fetchRows(statement, (db) => {
    const all = statement.raw.merges ? statement.rows(db) : statement.filtered(db).clearSelect().select(db.raw('1'));
    return applyWindow(all.clearOrder(), window);
  });
  return rows.length > 0;
}

/** The first record with these values, on whichever page it is, but not outside a limit. */
async function fetchOne(statement: Statement, columns: readonly string[], values: readonly unknown[]) {
  const { query, table, raw } = statement;
  const conditions = columns.map((column, index): Condition => {
    const value = values[index];
    // `where` would take a list as "any of these" and null as "has none". From a request, neither names a record.
    const isOne = value !== undefined && value !== null && !Array.isArray(value);
    return { kind: 'where', column, operator: '=', value: isOne ? [value] : [] };
  });
  const window = windowOf(query, raw);

  const rows = await fetchRows(statement, (db) => {
    const direct = isWhole(window) && !raw.unites;
    const builder = direct ? statement.rows(db) : db.from(applyWindow(statement.rows(db), window).as('limited'));
    for (const condition of conditions) applyCondition(builder, condition, table, direct ? table.name : 'limited');
    return builder.limit(1);
  });
  return hydrate(query.gateway, table, rows)[0] ?? null;
}

/** The record with these values, each of which may be spelled as in a link. */
export async function readOne(query: Query, columns: readonly string[], given: unknown): Promise<Model | null> {
  const parts = columns.length === 1 ? [keyOrValue(given)] : keyParts(given);
  if (parts.length !== columns.length) return null;
  const statement = await prepare(changed(query, { page: undefined }));
  const { table } = statement;
  const readings = columns.map((name, index) => {
    const own = ownColumn(name, query.definition);
    return own === undefined ? [parts[index]] : readingsOf(parts[index], table.column(own), table.dialect);
  });
  for (let attempt = 0; readings.some(({ length }) => attempt < length); attempt++) {
    const values = readings.map((ways) => ways[Math.min(attempt, ways.length - 1)]);
    const record = await fetchOne(statement, columns, values);
    if (record) return record;
  }
  return null;
}

export async function runBuilder<R>(query: Query, use: (builder: Knex.QueryBuilder) => R): Promise<Awaited<R>> {
  const statement = await prepare(query);
  return query.gateway.run(async (db): Promise<Awaited<R>> => {
    const builder = applyWindow(statement.filtered(db), windowOf(query, statement.raw));
    try {
      return await use(builder);
    } finally {
      if (!isRead(builder)) query.gateway.version++;
    }
  });
}
