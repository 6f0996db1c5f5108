import { randomBytes } from 'node:crypto';
import { memoizeWeakly } from '../../memo/memoize.js';
import type { DriverError } from '../dialects/dialect.js';
import { hasSimpleValues, type PipedRead, Pipeline, type Query, type Statement } from './postgres-pipeline.js';
import { RowMaker } from './row-maker.js';
import { longestSql, type StandIn, withMethods } from './stand-in.js';

type Callback = (error: DriverError | null | undefined, result?: unknown) => void;

/** What is used of pg. */
interface Connection {
  /** The wire, which pg's native bindings lack. */
  readonly connection?: object;
  readonly pipeline?: boolean;
  readonly binary?: boolean;
  query(query: { text: string; name?: string }, callback?: Callback): void;
}

interface Read extends PipedRead {
  readonly callback: Callback;
}

/** A connection that has this many runs any other SQL unprepared. Making room would cost a round trip each time. */
const mostStatements = 200;

/** The server does not have the statement: a pooler has put another session behind the connection. */
const unknownStatement = '26000';

/**
 * After a migration, a statement's columns (class 0A) or its parameters' types (22, 42) may no longer fit. Class 42 also
 * has a name that is taken, as it is after a read that was prepared and then failed.
 */
const mayBeStale = /^(?:0A|22|42)/;

// Behind a pooler, processes share sessions. No name may ever stand for two statements there.
let prefix: string | undefined;
let named = 0;

function newName(): string {
  prefix ??= `exposer_${randomBytes(8).toString('hex')}`;
  return `${prefix}_${++named}`;
}

/** Sends the reads of one connection: prepared, and together if they come together. */
class Session {
  readonly #connection: Connection;
  readonly #server: { isBehindPooler: boolean };
  readonly #takesPipelines: boolean;
  readonly #statements = new Map<string, Statement>();
  #waiting: Read[] = [];
  #isBusy = false;

  constructor(connection: Connection, server: { isBehindPooler: boolean }) {
    this.#connection = connection;
    this.#server = server;
    // In its own pipeline mode, pg refuses a submittable.
    this.#takesPipelines = connection.connection !== undefined && !connection.pipeline && !connection.binary;
  }

  add(query: Query, callback: Callback): void {
    const read = { query, statement: this.#statementFor(query), callback };
    if (!this.#takesPipelines) return void this.#sendAlone(read);
    this.#waiting.push(read);
    if (!this.#isBusy) process.nextTick(this.#sendNext);
    this.#isBusy = true;
  }

  #statementFor(query: Query): Statement | undefined {
    const { text } = query;
    if (this.#server.isBehindPooler || text.length > longestSql || !hasSimpleValues(query)) return undefined;
    const statements = this.#statements;
    if (!statements.has(text) && statements.size < mostStatements)
      statements.set(text, { name: newName(), rowMaker: new RowMaker(), isPrepared: false });
    return statements.get(text);
  }

  readonly #sendNext = (): void => {
    const waiting = this.#waiting;
    const firstOther = waiting.findIndex(needsDriver);
    if (waiting.length === 0) this.#isBusy = false;
    else if (firstOther === 0) this.#sendAlone(waiting.shift() as Read);
    else this.#sendTogether(waiting.splice(0, firstOther < 0 ? waiting.length : firstOther));
  };

  #sendAlone(read: Read): void {
    const { query, statement } = read;
    this.#connection.query(statement ? { ...query, name: statement.name } : query, (error, result) => {
      if (error) this.#recover(read, error);
      else this.#answer(read, null, result);
    });
  }

  #sendTogether(reads: Read[]): void {
    const pipeline = new Pipeline(reads, (error) => {
      const { results } = pipeline;
      for (const [index, rows] of results.entries()) reads[index]?.callback(null, { command: 'SELECT', rows });
      const failed = reads[results.length];
      if (!error || !failed) return this.#sendNext();
      this.#waiting = [...reads.slice(results.length + 1), ...this.#waiting];
      this.#recover(failed, error);
    });
    this.#connection.query(pipeline);
  }

  /** A read that fails for having been prepared is sent again unprepared, before knex hears of it. */
  #recover(read: Read, error: DriverError): void {
    const { query, statement } = read;
    const isUnknown = error.code === unknownStatement;
    if (!statement || !(isUnknown || mayBeStale.test(error.code ?? ''))) return void this.#answer(read, error);
    this.#server.isBehindPooler ||= isUnknown;
    this.#connection.query(query, (again, result) => {
      // If this fails too, the fault was not the statement's.
      if (again || this.#statements.get(query.text) !== statement) return this.#answer(read, again, result);
      this.#statements.delete(query.text);
      this.#waiting = this.#waiting.map((one) => ({ ...one, statement: this.#statementFor(one.query) }));
      if (isUnknown) this.#answer(read, null, result);
      else this.#connection.query({ text: `deallocate ${statement.name}` }, () => this.#answer(read, null, result));
    });
  }

  #answer({ callback }: Read, error: DriverError | null | undefined, result?: unknown): void {
    callback(error, result);
    this.#sendNext();
  }
}

const needsDriver = ({ query, statement }: Read): boolean => !statement && !hasSimpleValues(query);

export function postgresStandIn(): StandIn {
  const server = { isBehindPooler: false };
  return memoizeWeakly((connection: Connection) => {
    const session = new Session(connection, server);
    return withMethods(connection, { query: session.add.bind(session) });
  });
}
