import type { Column, ColumnType, Row } from '../columns/column.js';
import { sqlTimestamp } from '../columns/dates.js';
import { type Dialect, literalsIn, type Sql, splitTable } from './dialect.js';

interface Described {
  name: string;
  type: string;
  nullable: string;
  preset: string | null;
  extra: string;
  json: number;
}

const types: [RegExp, ColumnType][] = [
  [/^(tinyint|bit)\(1\)/, 'boolean'],
  [/^(datetime|timestamp)/, 'timestamp'],
  [/^date/, 'date'],
  [/^time/, 'time'],
  [/^(uuid|char\(36\))/, 'uuid'],
  [/^bigint/, 'bigint'],
  [/^(tiny|small|medium)?int\b|^year/, 'integer'],
  [/^(\w*char|\w*text|enum|set)\b/, 'text'],
  [/^decimal/, 'decimal'],
  [/^(float|double)/, 'float'],
  [/^\w*(blob|binary)/, 'binary'],
];

const bits: Record<string, number> = { tinyint: 8, smallint: 16, mediumint: 24 };

// MariaDB's JSON is longtext with a check.
const describe = `
  select c.column_name as name, c.column_type as type, c.is_nullable as nullable, c.column_default as preset,
    c.extra as extra, concat('json_valid(\`', c.column_name, '\`)') in (
      select check_clause from information_schema.check_constraints
      where constraint_schema = coalesce(?, database()) and table_name = ?
    ) as json
  from information_schema.columns c
  where c.table_schema = coalesce(?, database()) and c.table_name = ?
  order by c.ordinal_position`;

function toColumn({ name, type: declared, nullable, preset, extra, json }: Described): Column {
  const type = Number(json) ? 'json' : (types.find(([pattern]) => pattern.test(declared))?.[1] ?? 'other');
  const [, native = '', size, scale] = /^(\w+)(?:\((\d+)(?:,(\d+))?\))?/.exec(declared) ?? [];
  return {
    name,
    type,
    nullable: nullable === 'YES',
    defaulted: preset !== null || extra.includes('auto_increment'),
    generated: /(virtual|stored) generated/i.test(extra),
    unsigned: / unsigned/.test(declared),
    bits: bits[native],
    ...(native === 'enum' && { labels: literalsIn(declared) }),
    ...(type === 'text' && size !== undefined && { length: Number(size) }),
    ...(scale !== undefined && { precision: Number(size), scale: Number(scale) }),
  };
}

async function lookUp(sql: Sql, text: string, table: string, name = ''): Promise<string> {
  const rows = await sql<{ clue: string }>(text, [...splitTable(table), name]);
  return rows.map(({ clue }) => clue).join(' ');
}

const indexedColumns = `select column_name as clue from information_schema.statistics
  where table_schema = coalesce(?, database()) and table_name = ? and index_name = ?`;

const checkClause = `select check_clause as clue from information_schema.check_constraints
  where constraint_schema = coalesce(?, database()) and table_name = ?
    and ? in (constraint_name, concat(table_name, '.', constraint_name))`;

export const mariadb: Dialect = {
  strict: false,
  nullsLast: false,
  returning: false,
  readOptions: {
    dateStrings: true,
    jsonStrings: true,
    supportBigNumbers: true,
    bigNumberStrings: false,
    decimalNumbers: false,
  },
  timestamp: sqlTimestamp,
  rows: (response) => (response as [Row[]])[0],

  async columns(sql, table) {
    const place = splitTable(table);
    return (await sql<Described>(describe, [...place, ...place])).map(toColumn);
  },

  async violation({ errno, sqlMessage = '' }, sql, table) {
    const part = (pattern: RegExp): string => pattern.exec(sqlMessage)?.[1] ?? '';
    const column = part(/['`]([^'`]+)['`] at row \d+$/);
    switch (errno) {
      case 1062:
        return { kind: 'unique', clue: await lookUp(sql, indexedColumns, table, part(/'([^']+)'$/)) };
      case 1451:
        return { kind: 'reference', clue: '' };
      case 1452:
        return { kind: 'reference', clue: part(/FOREIGN KEY \(([^)]+)\)/) };
      case 1048:
      case 1364:
        return { kind: 'required', clue: part(/'([^']+)'/) };
      case 1406:
        return { kind: 'length', clue: column };
      case 1264:
      case 1265:
      case 1292:
      case 1366:
        return { kind: 'value', clue: column };
      case 4025:
        return { kind: 'value', clue: await lookUp(sql, checkClause, table, part(/`([^`]+)`/)) };
      default:
        return undefined;
    }
  },
};
