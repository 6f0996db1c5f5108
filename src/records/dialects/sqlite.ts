import type { Column, ColumnType, Row } from '../columns/column.js';
import { sqlTimestamp } from '../columns/dates.js';
import { type Dialect, literalsIn, type Sql, splitTable } from './dialect.js';
import { readPrepared } from './sqlite-statements.js';

interface Described {
  name: string;
  type: string;
  notnull: number;
  preset: string | null;
  pk: number;
  hidden: number;
}

// SQLite enforces none of these. They are read as the other databases would read them.
const types: [RegExp, ColumnType][] = [
  [/^bool/, 'boolean'],
  [/^(datetime|timestamp)/, 'timestamp'],
  [/^date/, 'date'],
  [/^time/, 'time'],
  [/^json/, 'json'],
  [/^(uuid|char\(36\))/, 'uuid'],
  [/big ?int|int8/, 'bigint'],
  [/int(eger|\d)?\b/, 'integer'],
  [/char|clob|text/, 'text'],
  [/^(decimal|numeric)/, 'decimal'],
  [/real|floa|doub/, 'float'],
  [/blob|binary/, 'binary'],
];

/** knex makes an enum as text with a check. */
async function enumsIn(sql: Sql, schema: string | null, table: string): Promise<Map<string, string[]>> {
  const master = `${schema ?? 'main'}.sqlite_master`;
  const [found] = await sql<{ sql: string }>('select sql from ?? where name = ?', [master, table]);
  const checks = found?.sql.matchAll(/check \(`([^`]+)` in \(((?:'[^']*'|[, ])+)\)\)/gi) ?? [];
  return new Map([...checks].map(([, name = '', list = '']) => [name, literalsIn(list)]));
}

function toColumn(described: Described, soleKey: boolean, labels: string[] | undefined): Column {
  const declared = described.type.toLowerCase();
  const rowId = soleKey && Number(described.pk) > 0 && declared === 'integer';
  const type = rowId ? 'bigint' : (types.find(([pattern]) => pattern.test(declared))?.[1] ?? 'other');
  const [size, scale = 0] = declared.match(/\d+(?=[\s\d,]*\))/g)?.map(Number) ?? [];
  return {
    name: described.name,
    type,
    nullable: !Number(described.notnull) && !Number(described.pk),
    defaulted: rowId || described.preset !== null,
    generated: Number(described.hidden) > 1,
    ...(type === 'text' && { length: size, labels }),
    ...(type === 'decimal' && size !== undefined && { precision: size, scale }),
    ...(declared === 'smallint' && { bits: 16 }),
  };
}

/** SQLite does not say which foreign key failed, so look for a written one whose parent is missing. */
async function brokenReference(sql: Sql, table: string, written: Row): Promise<string> {
  const [schema, name] = splitTable(table);
  const references = await sql<{ parent: string; source: string; target: string | null }>(
    `select r."table" as parent, r."from" as source,
       coalesce(r."to", (select name from pragma_table_info(r."table") where pk = r.seq + 1)) as target
     from pragma_foreign_key_list(?, ?) r`,
    [name, schema ?? 'main'],
  );
  for (const { parent, source, target } of references) {
    const value = written[source];
    if (value === undefined || value === null) continue;
    const found = await sql('select 1 from ?? where ?? = ? limit 1', [parent, target, value]);
    if (found.length === 0) return source;
  }
  return '';
}

async function indexedColumns(sql: Sql, clue: string): Promise<string> {
  const index = /^index '(.*)'$/.exec(clue)?.[1];
  if (index === undefined) return clue.replace(/[^\s,]+\./g, '');
  const [found] = await sql<{ sql: string }>('select sql from sqlite_master where name = ?', [index]);
  return found?.sql.replace(/^[^(]*|\bwhere\b.*/gis, '') ?? '';
}

export const sqlite: Dialect = {
  strict: false,
  nullsLast: false,
  returning: true,
  readOptions: { safeIntegers: true },
  read: readPrepared,
  timestamp: sqlTimestamp,
  rows: (response) => response as Row[],

  async columns(sql, table) {
    const [schema, name] = splitTable(table);
    const described = await sql<Described>(
      `select name, type, "notnull", dflt_value as preset, pk, hidden
       from pragma_table_xinfo(${schema === null ? '?' : '?, ?'}) where hidden <> 1`,
      schema === null ? [name] : [name, schema],
    );
    const soleKey = described.filter(({ pk }) => Number(pk) > 0).length === 1;
    const enums = await enumsIn(sql, schema, name);
    return described.map((column) => toColumn(column, soleKey, enums.get(column.name)));
  },

  async violation({ code, message }, sql, table, written) {
    // knex puts the statement, with the user's text in it, before the driver's message.
    const clue = message.split('constraint failed: ').at(-1) ?? '';
    switch (code) {
      case 'SQLITE_CONSTRAINT_UNIQUE':
      case 'SQLITE_CONSTRAINT_PRIMARYKEY':
        return { kind: 'unique', clue: await indexedColumns(sql, clue) };
      case 'SQLITE_CONSTRAINT_FOREIGNKEY':
        return { kind: 'reference', clue: await brokenReference(sql, table, written) };
      // ON DELETE RESTRICT is run as a trigger.
      case 'SQLITE_CONSTRAINT_TRIGGER':
        return message.endsWith('FOREIGN KEY constraint failed') ? { kind: 'reference', clue: '' } : undefined;
      case 'SQLITE_CONSTRAINT_NOTNULL':
        return { kind: 'required', clue: clue.slice(clue.lastIndexOf('.') + 1) };
      case 'SQLITE_CONSTRAINT_CHECK':
        return { kind: 'value', clue };
      default:
        return undefined;
    }
  },
};
