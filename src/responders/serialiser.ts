import { Decoration } from '../decorators/decorate.js';
import { type Decorator, findHandler, undecorate } from '../decorators/decorator.js';
import type { DelegationPolicy } from '../decorators/policy.js';
import type { DecoratorProxyHandler } from '../decorators/proxy-handler.js';
import type { DecoratorChoice } from '../decorators/types.js';
import { noFields, unknownField } from '../errors/responders.js';
import type { Helpers } from '../helpers/helpers.js';
import { isPlainObject } from '../helpers/markup/content.js';
import { withholds } from '../helpers/source.js';
import { memoizeWeakly } from '../memo/memoize.js';
import { linkedKeys, Model } from '../records/index.js';
import { SafeString } from '../templates/markup.js';
import { isLazyList, isThenable, items, member } from '../templates/protocol.js';
import { dateText } from '../text/json-text.js';
import { type ApiStyle, wireName } from './api-style.js';
import type { PayloadRow } from './formats/format.js';
import { type Holder, LateValues } from './late-values.js';

type Maybe<T> = T | Promise<T>;

/** The policies of the decorators on the way to a value. Null where no further record may be nested. */
type Above = readonly unknown[] | null;

type Key = string | number;

const none: readonly never[] = [];

export const isList = (value: unknown): boolean => Array.isArray(value) || isLazyList(value);

function fieldOf(handler: DecoratorProxyHandler, name: string): unknown {
  const value = handler[member](name, undefined, true);
  if (value !== undefined || name in handler.decorator) return value;
  // A client may read `tag_ids` as it writes it.
  const record = undecorate(handler.object);
  const keys =
    record instanceof Model && !(handler.decorator as Decorator)[withholds](name) && linkedKeys(record, name);
  if (!keys) throw unknownField(handler.decorator.constructor.name, name);
  return keys;
}

/** What lies around a value that is being written. */
class Place {
  readonly late: LateValues;
  readonly above: Above;
  /** The arrays and plain objects around the value. One that turns up inside itself is left out. */
  readonly holders: readonly object[];
  #within: Map<DelegationPolicy, Place> | undefined;

  constructor(late: LateValues, above: Above, holders: readonly object[] = none) {
    this.late = late;
    this.above = above;
    this.holders = holders;
  }

  /**
   * The place of a decorator's fields. Associations lead in circles, and through them to the whole database. So where a
   * decorator turns up inside itself, it is written without the records that it nests.
   */
  within(policy: DelegationPolicy): Place {
    this.#within ??= new Map();
    let place = this.#within.get(policy);
    if (!place) {
      place = new Place(this.late, !this.above || this.above.includes(policy) ? null : [...this.above, policy]);
      this.#within.set(policy, place);
    }
    return place;
  }

  /** An object leaves out what is undefined, and a list has null for it. */
  put(holder: Holder, key: Key, data: unknown): void {
    if (data === undefined && typeof key === 'string') {
      delete holder[key];
      return;
    }
    // Stored JSON may have this key, which an assignment would take for the prototype.
    if (key === '__proto__')
      Object.defineProperty(holder, key, { enumerable: true, writable: true, configurable: true });
    holder[key] = this.above ? (data ?? null) : data;
  }
}

const inCamelCase = memoizeWeakly((names: readonly string[]) =>
  names.map((name) => wireName(name, { camelCase: true })),
);

function scalarData(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  return typeof value === 'function' || typeof value === 'symbol' ? undefined : value;
}

/** Undefined for an object that is not written as one text. */
function textOf(value: object): string | null | undefined {
  if (value instanceof Date) return dateText(value);
  if (value instanceof SafeString || value instanceof URL) return String(value);
  return value instanceof Uint8Array ? Buffer.from(value).toString('base64') : undefined;
}

/** Turns records into plain data that holds their decorators' declared fields and nothing else. */
export class Serialiser {
  readonly #decoration: Decoration;
  readonly #h: Helpers;
  readonly #decoratorFor: ((record: unknown) => DecoratorChoice | undefined) | undefined;
  readonly #style: ApiStyle | undefined;

  constructor(h: Helpers, style?: ApiStyle, decoratorFor?: (record: unknown) => DecoratorChoice | undefined) {
    this.#h = h;
    this.#decoratorFor = decoratorFor;
    this.#style = style;
    this.#decoration = new Decoration({ h, onMissing() {} });
  }

  policyOf(record: unknown): DelegationPolicy {
    return this.#handlerFor(record).policy;
  }

  row(record: unknown): Maybe<PayloadRow> {
    const late = new LateValues();
    const row = this.#row(this.#handlerFor(record), new Place(late, none));
    return late.complete(() => row);
  }

  rows(list: readonly unknown[]): Maybe<PayloadRow[]> {
    const place = new Place(new LateValues(), none);
    const rows: PayloadRow[] = [];
    const write = (index: number, record: unknown): void => {
      try {
        rows[index] = this.#row(this.#handlerFor(record), place);
      } catch (error) {
        place.late.fail(error);
      }
    };
    list.forEach((record, index) => {
      if (isThenable(record)) place.late.add(record, write.bind(undefined, index));
      else write(index, record);
    });
    return place.late.complete(() => rows);
  }

  /** Any value, as it would be written in a field. */
  value(value: unknown): unknown {
    const [late, holder] = [new LateValues(), {} as Holder];
    this.#write(holder, 'value', new Place(late, none), value);
    return late.complete(() => holder.value);
  }

  #row(handler: DecoratorProxyHandler, place: Place): PayloadRow {
    const fields = handler.policy.fields as string[];
    const keys = this.#style?.camelCase ? inCamelCase(fields) : fields;
    const within = place.within(handler.policy);
    const row: Holder = {};
    for (let index = 0; index < fields.length; index++) {
      try {
        this.#write(row, keys[index] as string, within, fieldOf(handler, fields[index] as string));
      } catch (error) {
        place.late.fail(error);
      }
    }
    return row;
  }

  /** The handler of the record's decorator, which has declared its fields. */
  #handlerFor(record: unknown): DecoratorProxyHandler {
    const handler = findHandler(record) ?? findHandler(this.#decorated(record));
    if (handler?.policy.fields) return handler;
    if (handler) throw noFields('The record', handler.decorator.constructor.name);
    throw noFields(isPlainObject(record) ? 'A plain object' : `This ${Object(record).constructor?.name}`, undefined);
  }

  #decorated(record: unknown): unknown {
    const choice = this.#decoratorFor?.(record);
    return (choice ? new Decoration({ h: this.#h, with: choice }) : this.#decoration).of(record);
  }

  /** Puts a value's data into its holder, now or when it is there. */
  #write(holder: Holder, key: Key, place: Place, value: unknown): void {
    try {
      const isObject = typeof value === 'object' && value !== null;
      const data = isObject ? this.#data(value, place) : scalarData(value);
      const isLate = isObject && data instanceof Promise;
      // Null keeps the key's place in the order.
      place.put(holder, key, isLate ? null : data);
      if (isLate) place.late.add(data, this.#write.bind(this, holder, key, place));
    } catch (error) {
      place.late.fail(error);
    }
  }

  /** An object's data, or the promise of what to write in its place. */
  #data(value: object, place: Place): unknown {
    // Each question costs a decorator a trap, and its handler answers them just as well.
    const handler = findHandler(value);
    if (!handler && isThenable(value)) return Promise.resolve(value);
    const list = handler ?? value;
    if (isLazyList(list)) {
      const loaded = place.above ? list[items]() : undefined;
      return isThenable(loaded) ? loaded : loaded && this.#items(loaded, place);
    }
    if (handler)
      return place.above ? this.#row(handler.policy.fields ? handler : this.#handlerFor(value), place) : undefined;
    return this.#plainData(value, place);
  }

  #plainData(value: object, place: Place): unknown {
    const text = textOf(value);
    if (text !== undefined) return text;
    const isRecord = isPlainObject(value) ? this.#decoratorFor?.(value) !== undefined : !Array.isArray(value);
    if (isRecord) return place.above ? this.#row(this.#handlerFor(value), place) : undefined;
    if (place.holders.includes(value)) return undefined;
    const holders = [...place.holders, value];
    if (Array.isArray(value) && !place.above) return this.#itemsWithoutRecords(Object.values(value), holders);
    const inside = new Place(place.late, place.above, holders);
    if (Array.isArray(value)) return this.#items(Object.values(value), inside);
    const fields: Holder = {};
    for (const name of Object.keys(value)) this.#write(fields, name, inside, (value as Holder)[name]);
    return fields;
  }

  #items(values: readonly unknown[], place: Place): unknown[] {
    const list = values.slice();
    for (let index = 0; index < values.length; index++) this.#write(list as never, index, place, values[index]);
    return list;
  }

  /** Where no record may be nested, a list that holds one is left out whole. */
  #itemsWithoutRecords(values: readonly unknown[], holders: readonly object[]): unknown {
    const late = new LateValues();
    const list = this.#items(values, new Place(late, null, holders));
    // Written once more after a wait, data stays what it is.
    return late.complete(() => (list.includes(undefined) ? undefined : list));
  }
}
