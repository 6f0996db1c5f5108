import type { Knex } from 'knex';
import { invalidOption } from '../errors/options.js';
import type { Table } from './columns/table.js';
import { definitionOf } from './definition.js';
import { Gateway } from './gateway.js';
import { type Model, type ModelClass, stateOf, type Values } from './model.js';
import { queryForAll } from './reading/query.js';
import { Result } from './reading/result.js';
import { Relation, type RelationOf } from './relation.js';
import type { TransactionObserver } from './transactions/observer.js';
import { assign } from './writing/assign.js';
import { assignRows, hasUnsavedRows, saveWithRows } from './writing/nested-rows.js';
import { destroy, save } from './writing/persist.js';
import { RecordErrors } from './writing/record-errors.js';

/** Reads and writes records for one request, job or script. It shares nothing that it loads. */
export class Records {
  readonly #gateway: Gateway;

  constructor(knex: Knex) {
    this.#gateway = new Gateway(knex);
  }

  /** @internal */
  static observed(knex: Knex, observer: TransactionObserver): Records {
    const records = new Records(knex);
    records.#gateway.observer = observer;
    return records;
  }

  /** The open transaction if there is one, or else the knex instance. */
  get db(): Knex {
    return this.#gateway.db;
  }

  /** All records of a model, to narrow or to read. */
  all<M extends ModelClass>(model: M): RelationOf<M> {
    return new Relation(queryForAll(this.#gateway, definitionOf(model)));
  }

  /** A new, unsaved record. */
  build<T extends Model>(model: ModelClass<T>, values?: NoInfer<Values<T>>): T {
    return new Result(this.#gateway, definitionOf(model)).adopt(Object.assign(new model(), values));
  }

  /** Sets fields from form text or JSON, cast by column type. It takes every name in `input`, so choose them first. */
  async assign(record: Model, input: object): Promise<void> {
    if (typeof input !== 'object' || input === null || Array.isArray(input)) {
      throw invalidOption('assign()', 'input', input, 'an object');
    }
    assign(await this.#tableOf(record), record, await assignRows(record, input));
  }

  /** Validates the record and writes what has changed. If it gives false, `errors(record)` says why. */
  async save(record: Model): Promise<boolean> {
    const table = await this.#tableOf(record);
    const saveOwn = (rowsChange = false): Promise<boolean> => save(this.#gateway, table, record, rowsChange);
    const saved = await (hasUnsavedRows(record) ? saveWithRows(this, this.#gateway, record, saveOwn) : saveOwn());
    if (saved) this.#gateway.noteWrite({ table, record, row: stateOf(record).row });
    return saved;
  }

  /** Deletes the record's row. If it gives false, `errors(record)` says why. */
  async destroy(record: Model): Promise<boolean> {
    const table = await this.#tableOf(record);
    const destroyed = await destroy(this.#gateway, table, record);
    if (destroyed) this.#gateway.noteWrite({ table, record, row: undefined });
    return destroyed;
  }

  /** The record's error messages. */
  errors(record: Model): RecordErrors {
    return new RecordErrors(record);
  }

  /** Runs `work` in a transaction, which all reads and writes through this object join. It rolls back on a throw. */
  transaction<T>(work: (db: Knex) => T | PromiseLike<T>): Promise<T> {
    return this.#gateway.transaction(work);
  }

  /**
   * Runs `task` once the open transaction has committed, or at once if none is open. After a rollback it never runs.
   * Its failure goes to Koa's `error` event, or outside a request to a process warning.
   *
   * @example
   * ```ts
   * import type { Records } from 'koa-context-exposer';
   *
   * declare const records: Records;
   * declare function sendWelcome(): Promise<void>;
   *
   * records.afterCommit(() => sendWelcome());
   * ```
   */
  afterCommit(task: () => unknown): void {
    if (typeof task !== 'function') throw invalidOption('records.afterCommit()', 'task', task, 'a function');
    this.#gateway.afterCommit(task);
  }

  /**
   * Runs `task` if the open transaction rolls back, to undo what the database cannot. It never runs if none is open, or
   * if the outcome of the commit is unknown. Its failure is handled as in `afterCommit()`.
   */
  afterRollback(task: () => unknown): void {
    if (typeof task !== 'function') throw invalidOption('records.afterRollback()', 'task', task, 'a function');
    this.#gateway.afterRollback(task);
  }

  /** Makes relations, associations and counts read afresh. Call it after a write through `db`. */
  refresh(): void {
    this.#gateway.version++;
  }

  #tableOf(record: Model): Table | Promise<Table> {
    const state = stateOf(record);
    const definition = definitionOf(state.model);
    if (!state.result) new Result(this.#gateway, definition).adopt(record);
    return this.#gateway.table(definition);
  }
}
