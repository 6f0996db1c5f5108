import { BoundedMap } from '../../memo/bounded-map.js';
import type { Row } from '../columns/column.js';

type MakeRow = (values: unknown) => Row;

/**
 * Makes plain objects. It is generated, since V8 is several times faster with names written out, and uses a constructor,
 * since V8 may decide that a literal's objects live long, and put them all into the old generation.
 */
function compile(names: readonly string[]): MakeRow {
  const lines = names.map((name, index) => `this[${JSON.stringify(name)}] = values[${index}];`);
  const row = `function Row(values) { ${lines.join(' ')} } Row.prototype = Object.prototype;`;
  return new Function(`${row} return (values) => new Row(values);`)();
}

/** Each connection has statements of its own, and their rows should have one shape. */
const compiled = new BoundedMap<string, MakeRow>(500);

/** Turns one statement's lists of values into rows. A migration may change its columns. */
export class RowMaker {
  #names: readonly string[] = [];
  #make: MakeRow | undefined;

  for(columns: readonly { readonly name: string }[]): MakeRow {
    const names = this.#names;
    if (this.#make && columns.length === names.length && columns.every(({ name }, index) => name === names[index]))
      return this.#make;
    this.#names = columns.map(({ name }) => name);
    const key = JSON.stringify(this.#names);
    this.#make = compiled.get(key) ?? compiled.set(key, compile(this.#names));
    return this.#make;
  }
}
