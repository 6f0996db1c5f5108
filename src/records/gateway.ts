import type { Knex } from 'knex';
import { commitUnknown } from '../errors/transactions.js';
import { catalogueOf } from './columns/catalogue.js';
import type { Row } from './columns/column.js';
import type { Table } from './columns/table.js';
import type { Definition } from './definition.js';
import { type Dialect, type Sql, sqlOn } from './dialects/dialect.js';
import { Loans } from './statements/loans.js';
import { readerOf, type Select } from './statements/reader.js';
import { retryConflicts, safeRetries } from './transactions/contention.js';
import { defaultObserver, onFirstWrite, type TransactionObserver } from './transactions/observer.js';
import { transactGuarded } from './transactions/pool-guard.js';
import { explainRefusedCommit, type WrittenRecord } from './transactions/refused-commit.js';
import { refusedCommits, transact } from './transactions/transact.js';

/** What hangs on how a transaction ends. */
interface Effects {
  /** Steps that put records back as they were, should it roll back. */
  readonly undo: (() => void)[];
  readonly afterCommit: (() => unknown)[];
  readonly afterRollback: (() => unknown)[];
  readonly written: WrittenRecord[];
}

interface Transaction extends Effects {
  readonly db: Knex;
  /** Statements and inner transactions under way, which must end before this one does. */
  readonly pending: Set<Promise<unknown>>;
}

/** A released savepoint stands or falls with the transaction around it. */
function handOver(inner: Effects, outer: Effects): void {
  for (const step of inner.undo) outer.undo.push(step);
  for (const task of inner.afterCommit) outer.afterCommit.push(task);
  for (const task of inner.afterRollback) outer.afterRollback.push(task);
  for (const record of inner.written) outer.written.push(record);
}

const ignore = (): void => {};

/** The way to the database for one `Records`. It sends each statement to the transaction that is open by then. */
export class Gateway {
  /** Goes up with each write. What was loaded under an earlier version is stale. */
  version = 0;
  observer: TransactionObserver = defaultObserver;
  readonly #knex: Knex;
  #open: Transaction | undefined;
  #loans: Loans | undefined;
  /** Set while a transaction or savepoint begins or ends, when neither side of it is safe to use. */
  #pause: Promise<void> | undefined;
  /** The outcome of the transaction that is beginning. */
  #beginning: Promise<void> | undefined;
  #inspecting: Map<Definition, Promise<Table>> | undefined;

  constructor(knex: Knex) {
    this.#knex = knex;
  }

  get db(): Knex {
    return this.#open?.db ?? this.#knex;
  }

  get dialect(): Dialect {
    return catalogueOf(this.#knex).dialect;
  }

  get sql(): Sql {
    const { dialect } = this;
    return (text, bindings) => this.run((db) => sqlOn(db, dialect)(text, bindings));
  }

  table(definition: Definition): Table | Promise<Table> {
    const catalogue = catalogueOf(this.#knex);
    const known = catalogue.tables.get(definition) ?? this.#inspecting?.get(definition);
    if (known) return known;
    const table = catalogue.inspect(definition, this.sql).finally(() => this.#inspecting?.delete(definition));
    this.#inspecting ??= new Map();
    this.#inspecting.set(definition, table);
    return table;
  }

  run<T>(statement: (db: Knex) => PromiseLike<T>): Promise<T> {
    if (this.#pause) return this.#pause.then(() => this.run(statement));
    // Calling `then` starts a knex builder now, so it is ahead of any later transaction in the queue for a connection.
    return this.#track(new Promise((resolve, reject) => statement(this.db).then(resolve, reject)));
  }

  /** Runs a read that has no SQL of the user's own. */
  read(read: Select): Promise<Row[]> {
    if (this.#pause) return this.#pause.then(() => this.read(read));
    const reader = readerOf(this.#knex);
    this.#loans ??= new Loans(this.#knex.client);
    const rows = this.#open ? undefined : reader.runPrepared(read, this.#loans);
    return rows ?? this.run((db) => reader.builderFor(db, read));
  }

  /** Runs a write whose failure leaves an open transaction usable. With `atomic`, its statements stand or fall as one. */
  async write<T>(statements: (db: Knex) => PromiseLike<T>, atomic = false): Promise<T> {
    while (this.#pause) await this.#pause;
    const guarded = atomic || (this.dialect.strict && this.db.isTransaction);
    const written = this.run((db) => {
      const attempt = () => (guarded ? transact(db, statements, true) : statements(db));
      return retryConflicts(db, attempt, (retries) => !db.isTransaction && retries < safeRetries);
    });
    // PostgreSQL would refuse a read that came between the failure and the rollback to the savepoint.
    const resume = guarded ? this.#hold() : ignore;
    try {
      const outcome = await written;
      this.version++;
      return outcome;
    } finally {
      resume();
    }
  }

  onRollback(undo: () => void): void {
    this.#open?.undo.push(undo);
  }

  /** Notes a saved or destroyed record, which a constraint that fails at COMMIT may be about. */
  noteWrite(written: WrittenRecord): void {
    this.#open?.written.push(written);
  }

  afterCommit(task: () => unknown): void {
    if (this.#open) this.#open.afterCommit.push(task);
    else void this.#runTask(task);
  }

  afterRollback(task: () => unknown): void {
    this.#open?.afterRollback.push(task);
  }

  /** The outcome stands whatever the task does, so this never rejects. */
  async #runTask(task: () => unknown): Promise<void> {
    try {
      await task();
    } catch (error) {
      this.observer.failed(error);
    }
  }

  async transaction<T>(work: (db: Knex) => T | PromiseLike<T>): Promise<T> {
    // One that has yet to begin cannot be the caller, so this one is its sibling and takes its turn after it.
    while (this.#pause) await (this.#beginning ?? this.#pause);
    const outer = this.#open;
    const effects: Effects = { undo: [], afterCommit: [], afterRollback: [], written: [] };
    const outcome = this.#track(this.#transact(work, effects));
    this.#beginning = outcome.then(ignore, ignore);
    const value = await outcome;
    if (!outer) for (const task of effects.afterCommit) await this.#runTask(task);
    return value;
  }

  async #transact<T>(work: (db: Knex) => T | PromiseLike<T>, effects: Effects): Promise<T> {
    const outer = this.#open;
    let resume = this.#hold();
    const inside = async (db: Knex): Promise<T> => {
      const pending = new Set<Promise<unknown>>();
      this.#open = { db, pending, ...effects };
      const { wrote } = this.observer;
      if (wrote) onFirstWrite(db, () => effects.undo.push(wrote()));
      resume();
      try {
        return await work(db);
      } finally {
        while (pending.size > 0 || this.#pause) await Promise.all([...pending, this.#pause]);
        resume = this.#hold();
        this.#open = outer;
      }
    };

    let value: T;
    try {
      value = await transactGuarded(this.db, inside, this.observer);
    } catch (error) {
      this.version++;
      for (const step of effects.undo.reverse()) step();
      resume();
      if (refusedCommits.has(error as Error)) await explainRefusedCommit(error as Error, this, effects.written);
      if (Object(error).code !== commitUnknown.code)
        for (const task of effects.afterRollback) await this.#runTask(task);
      throw error;
    }
    resume();
    if (outer) handOver(effects, outer);
    return value;
  }

  #track<T>(task: Promise<T>): Promise<T> {
    const pending = this.#open?.pending;
    if (pending) {
      const ended: Promise<unknown> = task.then(ignore, ignore).then(() => pending.delete(ended));
      pending.add(ended);
    }
    return task;
  }

  /** Makes statements wait until the function that it returns is called. */
  #hold(): () => void {
    let wake = ignore;
    const pause = new Promise<void>((resolve) => {
      wake = resolve;
    });
    this.#pause = pause;
    return () => {
      if (this.#pause === pause) this.#pause = this.#beginning = undefined;
      wake();
    };
  }
}
