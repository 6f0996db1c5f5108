import type { Knex } from 'knex';
import { exchangeOf, RequestBound } from './construction.js';
import type { Params } from './exchange.js';
import type { Page } from './page.js';

/**
 * View logic for a controller's templates. A subclass's entries, methods, getters and fields appear on `ctx`, except
 * `#private` ones and those named `_like_this`.
 */
export class ViewContext<Owner = unknown> extends RequestBound {
  get controller(): Owner {
    return this[exchangeOf].controller as Owner;
  }

  /** The route's parameters. */
  get params(): Params {
    return this[exchangeOf].params;
  }

  /** The application's knex instance. */
  get db(): Knex {
    return this[exchangeOf].db;
  }

  get page(): Page {
    return this[exchangeOf].page;
  }
}
