import type { Options } from 'csv-stringify';
import type { Format, Row } from './format.js';

const rowsPerChunk = 500;

const options: Options = {
  record_delimiter: 'windows',
  // A spreadsheet would run a cell that begins with =, +, - or @. It gets an apostrophe, unless it is only a number.
  escape_formulas: true,
  quoted_match: /[\r\n;\t]/,
  cast: {
    boolean: String,
    number: (value) => ({ value: String(value), escape_formulas: false }),
    string: (value) => (/^-\d+(\.\d+)?$/.test(value) ? { value, escape_formulas: false } : value),
  },
};

export const csv: Format = {
  type: 'text/csv',
  whole: true,
  async *write({ fields, rows }) {
    const { stringify } = await import('csv-stringify/sync');
    const columns = await fields();
    let chunk: (readonly unknown[])[] = columns.length > 0 ? [columns] : [];
    for await (const row of rows()) {
      if (chunk.push(columns.map((name) => (row as Row)[name])) < rowsPerChunk) continue;
      yield stringify(chunk, options);
      chunk = [];
    }
    yield stringify(chunk, options);
  },
};
