import type { Knex } from 'knex';
import type { Library } from '../templates/library.js';

/** What `exposer()` was given, as requests need it. Two applications share none of it. */
export interface Application {
  readonly library: Library;
  readonly db: Knex | undefined;
  readonly strict: boolean;
  /** Milliseconds that one exposure may take. */
  readonly timeout: number;
  readonly production: boolean;
}
