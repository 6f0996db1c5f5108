import type { Knex } from 'knex';
import { decorate } from '../decorators/decorate.js';
import type { Decorated, DecorateOptions, DecoratorChoice } from '../decorators/types.js';
import { outsideRequest } from '../errors/context.js';
import type { RegisteredHelpers } from '../helpers/register.js';
import type { Records } from '../records/records.js';
import type { Params } from '../responders/negotiation.js';
import type { Page } from '../responders/page.js';
import { exchangeOf, underConstruction } from './construction.js';
import type { Exchange } from './exchange.js';

/** The base of controllers and view contexts: an object that belongs to one request. */
export class RequestBound {
  /** @internal */
  readonly [exchangeOf]: Exchange;

  constructor() {
    const construction = underConstruction();
    if (!construction || construction.owner) throw outsideRequest(new.target.name);
    this[exchangeOf] = construction.exchange;
    construction.owner = construction.dryRun?.watch(this) ?? this;
    // biome-ignore lint/correctness/noConstructorReturn: a dry run has to see each field as it is defined
    return construction.owner as this;
  }

  /** The route's parameters. */
  get params(): Params {
    return this[exchangeOf].request.params;
  }

  /** The application's knex instance, or during a transaction, that transaction. */
  get db(): Knex {
    return this[exchangeOf].loads.db;
  }

  /** Reads and writes models for this request. */
  get records(): Records {
    return this[exchangeOf].loads.records;
  }

  get page(): Page {
    return this[exchangeOf].page;
  }

  /** The helpers, bound to this request. */
  get h(): RegisteredHelpers {
    const { h, visitor } = this[exchangeOf];
    visitor.seenByCode = true;
    return h;
  }

  /** Aborts when the client goes away, or an exposure passes its time limit. Pass it to `fetch()` and the like. */
  get signal(): AbortSignal {
    return this[exchangeOf].loads.signal;
  }

  /** Decorates a record, a list, a relation or a promise, with this request's helpers. */
  decorate<Value, Choice extends DecoratorChoice = never>(
    value: Value,
    options?: DecorateOptions<Choice>,
  ): Decorated<Value, Choice> {
    return decorate(value, { h: this.h, ...options });
  }
}
