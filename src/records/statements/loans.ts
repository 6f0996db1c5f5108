import type { Knex } from 'knex';
import { isWithinTransaction } from '../transactions/pool-guard.js';

/** Reads that go to the server together run one after another. So one that takes this many milliseconds goes alone. */
const slow = 20;
/** After that, how often it must be quick to count as quick again. */
const probation = 50;

/** What is known of how long a statement takes. */
export class Pace {
  #runsAlone = 1;

  get isQuick(): boolean {
    return this.#runsAlone === 0;
  }

  note(milliseconds: number): void {
    this.#runsAlone = milliseconds < slow ? Math.max(0, this.#runsAlone - 1) : probation;
  }
}

class Loan {
  readonly connection: Promise<object>;
  ready: object | undefined;
  users = 0;
  returned = false;
  /** Whether other quick reads may still join this one, and go to the server with it. */
  gathers = false;

  constructor(connection: Promise<object>) {
    this.connection = connection;
  }
}

function stopGathering(loan: Loan): void {
  loan.gathers = false;
}

/**
 * Taking a connection from knex's pool costs about as much as a small read. So the reads of one request pass theirs on,
 * for as long as they follow each other without a pause and nobody else is waiting.
 */
export class Loans {
  readonly #client: Knex.Client;
  /** A synchronous driver finishes each statement before it begins the next, so reads need not wait their turn. */
  readonly #overlaps: boolean;
  readonly #pipelines: boolean;
  #last: Loan | undefined;

  constructor(client: Knex.Client) {
    this.#client = client;
    this.#overlaps = client.driverName === 'better-sqlite3';
    this.#pipelines = client.driverName === 'pg';
  }

  async use<T>(read: (connection: object) => PromiseLike<T>, pace: Pace | undefined): Promise<T> {
    const timed = this.#pipelines ? pace : undefined;
    const loan = timed?.isQuick && !isWithinTransaction() ? this.#join() : this.#take();
    loan.users++;
    let connection: object | undefined;
    let succeeded = false;
    try {
      connection = loan.ready ?? (await loan.connection);
      loan.ready = connection;
      const begun = timed ? performance.now() : 0;
      const rows = await read(connection);
      timed?.note(performance.now() - begun);
      succeeded = true;
      return rows;
    } finally {
      loan.users--;
      if (succeeded && this.#mayPassOn()) this.#keep(loan, connection as object);
      else this.#return(loan, connection);
    }
  }

  #join(): Loan {
    if (this.#last?.gathers) return this.#last;
    const loan = this.#take();
    loan.gathers = true;
    this.#last = loan;
    process.nextTick(stopGathering, loan);
    return loan;
  }

  #take(): Loan {
    const last = this.#last;
    if (last && (this.#overlaps || last.users === 0) && this.#mayPassOn()) return last;
    const loan = new Loan(this.#client.acquireConnection());
    if (this.#overlaps && !isWithinTransaction()) this.#last = loan;
    return loan;
  }

  /** The pool's guard must see each query that a transaction's work sends past it. */
  #mayPassOn(): boolean {
    // A driver's own pool does not tell who waits.
    const pool = this.#client.pool as { numPendingAcquires?(): number } | undefined;
    return pool?.numPendingAcquires?.() === 0 && !isWithinTransaction();
  }

  /** A tick comes once no promise is left to run, and so before anything is waited for. */
  #keep(loan: Loan, connection: object): void {
    this.#last = loan;
    if (loan.users === 0) process.nextTick(() => this.#return(loan, connection));
  }

  #return(loan: Loan, connection: object | undefined): void {
    if (loan.users > 0 || loan.returned) return;
    loan.returned = true;
    if (this.#last === loan) this.#last = undefined;
    if (connection) void this.#client.releaseConnection(connection);
  }
}
