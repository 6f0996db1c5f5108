import { memoizeWeakly } from '../../memo/memoize.js';
import type { Row } from '../columns/column.js';
import { decoderFor } from '../columns/decode.js';
import type { Table } from '../columns/table.js';
import type { Definition } from '../definition.js';
import type { Gateway } from '../gateway.js';
import { type Model, stateOf } from '../model.js';
import { aliases } from './aliases.js';
import type { AssociationBatch } from './association-batch.js';

/** Records that were loaded together, and so load their associations together. */
export class Result {
  readonly gateway: Gateway;
  readonly definition: Definition;
  readonly records: Model[] = [];
  /** Known once a record has been read or saved. */
  table: Table | undefined;
  /** The first of a list, which has one for each association that has been read. */
  batches: AssociationBatch | undefined;

  constructor(gateway: Gateway, definition: Definition) {
    this.gateway = gateway;
    this.definition = definition;
  }

  /** Takes in a record that no query gave. */
  adopt<T extends Model>(record: T): T {
    stateOf(record).result = this;
    this.records.push(record);
    return record;
  }
}

type Filler = (row: Row) => Model;

/** A table's fillers, each with the columns that it is for. */
const fillersOf = memoizeWeakly((_table: Table): [selected: string[], filler: Filler][] => []);

/** Makes a record of these columns, decoded. It is generated, since V8 is several times faster with names written out. */
function fillerFor(table: Table, selected: string[]): Filler {
  const known = fillersOf(table);
  for (const [names, filler] of known) {
    if (names.length === selected.length && names.every((name, index) => name === selected[index])) return filler;
  }
  const names = selected.filter((name) => !aliases.includes(name));
  const lines = names.map((name, index) => {
    const key = JSON.stringify(name);
    return `record[${key}] = (value = row[${key}]) === null ? null : decode${index}(value);`;
  });
  const decoders = names.map((name) => decoderFor(table.columns.get(name)));
  const parameters = ['model', ...names.map((_name, index) => `decode${index}`)];
  const body = `const record = new model(); let value; ${lines.join(' ')} return record;`;
  const make = new Function(...parameters, `'use strict'; return (row) => { ${body} };`);
  const filler = make(table.definition.model, ...decoders) as Filler;
  // A query's own `select` can make up any number of column lists.
  if (known.length >= 100) known.length = 0;
  known.push([selected, filler]);
  return filler;
}

/** Makes a record of each row. */
export function hydrate(gateway: Gateway, table: Table, rows: readonly Row[]): Model[] {
  const result = new Result(gateway, table.definition);
  result.table = table;
  const fill = fillerFor(table, Object.keys(rows[0] ?? {}));

  for (const row of rows) {
    const record = fill(row);
    const state = stateOf(record);
    state.result = result;
    state.row = row;
    result.records.push(record);
  }
  return result.records;
}
