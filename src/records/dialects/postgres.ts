import type { Column, ColumnType, Row } from '../columns/column.js';
import { exactInteger } from '../columns/numbers.js';
import { type Dialect, literalsIn, type Sql } from './dialect.js';

interface Described {
  name: string;
  type: string;
  modifier: number;
  required: boolean;
  defaulted: boolean;
  generated: boolean;
  labels: string | null;
  rule: string | null;
}

interface TypeParsers {
  getTypeParser(oid: number, format?: string): (text: string) => unknown;
}

const types: Record<string, ColumnType> = {
  bool: 'boolean',
  int2: 'integer',
  int4: 'integer',
  int8: 'bigint',
  numeric: 'decimal',
  float4: 'float',
  float8: 'float',
  date: 'date',
  time: 'time',
  timestamp: 'timestamp',
  timestamptz: 'timestamp',
  json: 'json',
  jsonb: 'json',
  uuid: 'uuid',
  text: 'text',
  citext: 'text',
  varchar: 'text',
  bpchar: 'text',
  bytea: 'binary',
};

const int8 = 20;
/** json, date, timestamp, timestamptz, numeric and jsonb. */
const readAsText = new Set([114, 1082, 1114, 1184, 1700, 3802]);

// A domain counts as the type that it is based on.
const describe = `
  select a.attname as name, coalesce(base.typname, t.typname) as type,
    greatest(a.atttypmod, t.typtypmod) - 4 as modifier, a.attnotnull or t.typnotnull as required,
    a.atthasdef or a.attidentity <> '' or t.typdefault is not null as defaulted,
    a.attgenerated <> '' or a.attidentity = 'a' as generated,
    (select json_agg(enumlabel) from pg_enum where enumtypid = coalesce(base.oid, t.oid)) as labels,
    (select min(pg_get_constraintdef(oid)) from pg_constraint
      where conrelid = a.attrelid and contype = 'c' and conkey = array[a.attnum]) as rule
  from pg_attribute a join pg_type t on t.oid = a.atttypid left join pg_type base on base.oid = t.typbasetype
  where a.attrelid = to_regclass(?) and a.attnum > 0 and not a.attisdropped
  order by a.attnum`;

const quote = (table: string): string => `"${table.replaceAll('"', '""').replaceAll('.', '"."')}"`;

/** Unless it is told to use a native enum, knex makes one as text with this check. */
const enumCheck = /^CHECK \(\(\S+ = ANY \(ARRAY\[(?:(?:'[^']*')+::text(?:, )?)+\]\)\)\)$/;

function toColumn({ name, type: native, modifier, required, defaulted, generated, labels, rule }: Described): Column {
  const type = labels === null ? (types[native] ?? 'other') : 'text';
  return {
    name,
    type,
    nullable: !required,
    defaulted,
    generated,
    ...(labels !== null && { labels: JSON.parse(labels) }),
    ...(rule !== null && enumCheck.test(rule) && { labels: literalsIn(rule) }),
    ...(type === 'text' && modifier > 0 && { length: modifier }),
    ...(type === 'decimal' && modifier > 0 && { precision: modifier >> 16, scale: modifier & 0xffff }),
    ...(native === 'float4' && { precision: 38 }),
    ...(native === 'int2' && { bits: 16 }),
  };
}

async function checkedColumns(sql: Sql, table: string, constraint = ''): Promise<string> {
  const rows = await sql<{ name: string }>(
    `select attname as name from pg_constraint join pg_attribute on attrelid = conrelid and attnum = any(conkey)
     where conrelid = to_regclass(?) and conname = ?`,
    [quote(table), constraint],
  );
  return rows.map(({ name }) => name).join(' ');
}

export function postgres(parsers: TypeParsers): Dialect {
  const getTypeParser: TypeParsers['getTypeParser'] = (oid, format) => {
    if (oid === int8) return exactInteger;
    return readAsText.has(oid) ? String : parsers.getTypeParser(oid, format);
  };

  return {
    strict: true,
    nullsLast: true,
    returning: true,
    readOptions: { types: { getTypeParser } },
    // A column without a time zone ignores the Z, and so holds UTC too.
    timestamp: (date) => date.toISOString(),
    rows: (response) => (response as { rows: Row[] }).rows,
    columns: async (sql, table) => (await sql<Described>(describe, [quote(table)])).map(toColumn),

    async violation({ code = '', detail = '', column = '', constraint }, sql, table) {
      // The words around `(columns)=(values)` are in the server's language.
      const key = detail.slice(detail.indexOf('(') + 1, Math.max(0, detail.indexOf(')=(')));
      if (code === '23505' || code === '23P01') return { kind: 'unique', clue: key };
      if (code === '23503' || code === '23001') return { kind: 'reference', clue: key };
      if (code === '23502') return { kind: 'required', clue: column };
      if (code === '23514') return { kind: 'value', clue: await checkedColumns(sql, table, constraint) };
      // Class 22 is "data exception", and 54000 is a value too large for its index.
      return code.startsWith('22') || code === '54000' ? { kind: 'value', clue: '' } : undefined;
    },
  };
}
