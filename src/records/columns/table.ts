import { missingTable, unknownColumn } from '../../errors/records.js';
import type { Definition } from '../definition.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Column } from './column.js';

/** A model's table in one database. */
export class Table {
  readonly definition: Definition;
  readonly dialect: Dialect;
  readonly name: string;
  readonly columns = new Map<string, Column>();
  /** The columns, and the virtual fields. */
  readonly fields = new Map<string, Column>();

  constructor(definition: Definition, dialect: Dialect, found: readonly Column[]) {
    if (found.length === 0) throw missingTable(definition.name, definition.table);
    this.definition = definition;
    this.dialect = dialect;
    this.name = definition.table;
    for (const column of found) this.fields.set(column.name, column);

    for (const [name, options] of definition.columns) {
      const base: Column = options.virtual ? { name, type: 'text', nullable: true, defaulted: true } : this.field(name);
      this.fields.set(name, { ...base, ...options, type: options.type ?? base.type });
    }
    for (const [name, field] of this.fields) if (!field.virtual) this.columns.set(name, field);
  }

  column(name: string): Column {
    return this.#pick(this.columns, name);
  }

  field(name: string): Column {
    return this.#pick(this.fields, name);
  }

  qualify(column: string): string {
    return `${this.name}.${column}`;
  }

  /** A cast value as the driver must get it. Left to itself, a driver writes a Date in the zone of the process. */
  encode(value: unknown, column: Column | undefined): unknown {
    if (value === null) return null;
    if (column?.type === 'json') return JSON.stringify(value);
    return value instanceof Date ? this.dialect.timestamp(value) : value;
  }

  #pick(from: ReadonlyMap<string, Column>, name: string): Column {
    const column = from.get(name);
    if (!column) throw unknownColumn(this.definition.name, name, [...from.keys()]);
    return column;
  }
}
