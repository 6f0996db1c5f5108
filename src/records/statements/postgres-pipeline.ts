import { memoizeWeakly } from '../../memo/memoize.js';
import type { Row } from '../columns/column.js';
import type { DriverError } from '../dialects/dialect.js';
import { RowMaker } from './row-maker.js';

type Parse = (text: string) => unknown;

/** A read, as knex hands it to pg. */
export interface Query {
  readonly text: string;
  readonly values: readonly unknown[];
  readonly types: { getTypeParser(oid: number, format: string): Parse };
}

/** A statement that one connection keeps prepared. */
export interface Statement {
  readonly name: string;
  readonly rowMaker: RowMaker;
  isPrepared: boolean;
}

/** A read, with its statement unless it is to run unprepared. */
export interface PipedRead {
  readonly query: Query;
  readonly statement: Statement | undefined;
}

/** What is used of the object through which pg writes to the server. */
interface Wire {
  readonly stream: { cork?(): void; uncork?(): void };
  parse(message: { name: string; text: string }): void;
  bind(message: { statement: string; values: readonly unknown[]; valueMapper(value: unknown): unknown }): void;
  describe(message: { type: 'P' }): void;
  execute(): void;
  sync(): void;
}

const isSimple = (value: unknown): boolean => typeof value !== 'object' || value === null || Buffer.isBuffer(value);
const toWire = (value: unknown): unknown => (typeof value === 'object' ? value : String(value));

/** Any other value is left to pg to spell. */
export const hasSimpleValues = ({ values }: Query): boolean => values.every(isSimple);

const [int2, int4] = [21, 23];

/** pg's parser calls `parseInt`, for which V8 leaves compiled code. */
function parseSmallInteger(text: string): number {
  const sign = text.charCodeAt(0) === 45 ? -1 : 1;
  let number = 0;
  for (let index = sign === 1 ? 0 : 1; index < text.length; index++) number = number * 10 + text.charCodeAt(index) - 48;
  return sign * number;
}

const isBuiltIn = memoizeWeakly((parse: Parse) =>
  /^[^{]*\{\s*return parseInt\(value, 10\);?\s*\}$/.test(String(parse)),
);

const quickParser = (oid: number, parse: Parse): Parse =>
  (oid === int4 || oid === int2) && isBuiltIn(parse) ? parseSmallInteger : parse;

/**
 * Several reads in one round trip, which costs the process more than a small read's rows do. It is what pg calls a
 * submittable. The server skips the reads after one that fails.
 */
export class Pipeline {
  /** The rows of each read that has ended. */
  readonly results: Row[][] = [];
  /** pg's time limit wraps this, as tracing libraries do. */
  callback: (error: DriverError | null) => void;
  readonly #reads: readonly PipedRead[];
  #described = 0;
  #rows: Row[] = [];
  #parsers: Parse[] = [];
  #makeRow: ((values: unknown) => Row) | undefined;
  /** What a type parser threw. */
  #failure: DriverError | null = null;

  constructor(reads: readonly PipedRead[], callback: Pipeline['callback']) {
    this.#reads = reads;
    this.callback = callback;
  }

  /** For tracing libraries. */
  get text(): string {
    return this.#reads.map(({ query }) => query.text).join('; ');
  }

  submit(wire: Wire): void {
    wire.stream.cork?.();
    const parsed: unknown[] = [];
    for (const { query, statement } of this.#reads) {
      const name = statement?.name ?? '';
      if (!statement || !(statement.isPrepared || parsed.includes(statement))) {
        wire.parse({ name, text: query.text });
        parsed.push(statement);
      }
      wire.bind({ statement: name, values: query.values, valueMapper: toWire });
      // A pooler may have prepared the statement anew after a migration, so its columns are asked for each time.
      wire.describe({ type: 'P' });
      wire.execute();
    }
    wire.sync();
    wire.stream.uncork?.();
  }

  handleRowDescription({ fields }: { fields: { name: string; dataTypeID: number }[] }): void {
    const { query, statement } = this.#reads[this.#described++] as PipedRead;
    this.#parsers = fields.map(({ dataTypeID }) =>
      quickParser(dataTypeID, query.types.getTypeParser(dataTypeID, 'text')),
    );
    this.#makeRow = (statement?.rowMaker ?? new RowMaker()).for(fields);
    if (statement) statement.isPrepared = true;
    this.#rows = [];
  }

  handleDataRow({ fields }: { fields: unknown[] }): void {
    try {
      for (let index = 0; index < fields.length; index++) {
        if (fields[index] !== null) fields[index] = (this.#parsers[index] as Parse)(fields[index] as string);
      }
      this.#rows.push(this.#makeRow?.(fields) as Row);
    } catch (error) {
      this.#failure ??= error as DriverError;
    }
  }

  handleCommandComplete(): void {
    if (!this.#failure) this.results.push(this.#rows);
  }

  handleError(error: DriverError): void {
    this.callback(this.#failure ?? error);
  }

  handleReadyForQuery(): void {
    this.callback(this.#failure);
  }
}
