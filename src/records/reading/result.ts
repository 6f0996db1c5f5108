import type { Row } from '../columns/column.js';
import { decoderFor } from '../columns/decode.js';
import type { Table } from '../columns/table.js';
import type { Definition } from '../definition.js';
import type { Gateway } from '../gateway.js';
import { fieldsOf, type Model, stateOf } from '../model.js';
import type { Association } from './query.js';
import type { SiblingLoads } from './sibling-loads.js';
import { ownerAlias, rankAlias } from './statement.js';

/** Records that were loaded together, and so load their associations together. */
export class Result {
  readonly gateway: Gateway;
  readonly definition: Definition;
  readonly records: Model[] = [];
  loads: Map<Association, SiblingLoads> | undefined;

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

/** Makes a record of each row. */
export function hydrate(gateway: Gateway, table: Table, rows: readonly Row[]): Model[] {
  const result = new Result(gateway, table.definition);
  const { model } = table.definition;
  const columns = Object.keys(rows[0] ?? {})
    .filter((name) => name !== ownerAlias && name !== rankAlias)
    .map((name) => ({ name, decode: decoderFor(table.columns.get(name)) }));

  for (const row of rows) {
    const record = new model();
    const fields = fieldsOf(record);
    for (const { name, decode } of columns) {
      const value = row[name];
      fields[name] = value === null ? null : decode(value);
    }
    const state = stateOf(record);
    state.result = result;
    state.row = row;
    result.records.push(record);
  }
  return result.records;
}
