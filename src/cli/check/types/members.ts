import type { Decorator } from '../../../decorators/decorator.js';
import type { Model } from '../../../records/model.js';
import type { Relation } from '../../../records/relation.js';
import type { Readable } from '../../../templates/protocol.js';
import type {
  AnyFunction,
  DecoratorRow,
  Facts,
  Field,
  IsUnknown,
  Method,
  Missing,
  NamesOf,
  Offered,
  RowsFor,
  Unknown,
} from './basics.js';
import type { Dress, Dressed, DressedList, RowsLike, Withholds } from './decoration.js';

/** What `value.K` finds: a Method, a Field, a Missing, 'denied' or 'open'. For a union, one of those per member. */
export type Member<F extends Facts, T, K extends string> =
  IsUnknown<T> extends true
    ? 'open'
    : T extends null | undefined
      ? never
      : T extends Dressed<infer Row extends DecoratorRow, infer Inner>
        ? OfDecorator<Row['instance'], Row, K, Member<F, Inner, K>>
        : T extends DressedList<infer Row extends DecoratorRow, infer List>
          ? OfList<F, Row, List, K>
          : T extends Decorator
            ? OfDecorator<T, RowsLike<F, T>, K, Member<F, T['object'], K>>
            : T extends Relation<infer Item, infer Scopes>
              ? OfRelation<T, Item, Scopes, RowsFor<F['models'], Item>, K>
              : T extends Model
                ? OfModel<F, T, K>
                : T extends Readable
                  ? OfReader<T, K>
                  : OfPlain<T, K>;

/** A name that is known to be there at run time, so a type that lacks it says nothing. */
export type Declared<T, K, Otherwise = Unknown> =
  IsUnknown<T> extends true ? Offered<Otherwise> : K extends keyof T ? Offered<T[K]> : Offered<Otherwise>;

type OfReader<T, K> = K extends NamesOf<T> ? Offered<T[K & keyof T]> : Missing<NamesOf<T>>;

type OfPlain<T, K> = K extends keyof T
  ? Field<T[K], true>
  : K extends `${infer Index extends number}`
    ? Index extends keyof T
      ? Field<T[Index], true>
      : Missing<NamesOf<T>>
    : [keyof T] extends [never]
      ? 'open'
      : K extends 'toString' | 'valueOf' | 'hasOwnProperty'
        ? Field<AnyFunction>
        : Missing<NamesOf<T>>;

export type Columns<T> = { [K in keyof T & string]: T[K] extends AnyFunction ? never : K }[keyof T & string];

// A model that declares no column has whichever its table has.
type OfModel<F extends Facts, T, K> = K extends keyof T
  ? Offered<T[K]>
  : F['untyped'] extends true
    ? 'open'
    : [Columns<T>] extends [never]
      ? 'open'
      : Missing<NamesOf<T>>;

type RelationName =
  | ('first' | 'count' | 'exists' | 'total' | 'page' | 'perPage' | 'pageCount' | 'previousPage' | 'nextPage')
  | ('where' | 'orderBy' | 'reorder' | 'limit' | 'offset' | 'scope' | 'paginate' | 'find' | 'findBy');

type TypedScopes<Scopes> = unknown extends Scopes ? never : keyof Scopes & string;
type ScopesIn<Rows> = Rows extends { scopes: infer Names } ? Names : never;

type OfRelation<T, Item, Scopes, Rows, K> = K extends RelationName & keyof T
  ? Offered<T[K]>
  : K extends 'length'
    ? Field<number>
    : K extends `${number}`
      ? Field<Item>
      : K extends TypedScopes<Scopes>
        ? Method<Scopes[K] extends (list: never, ...args: infer Args) => unknown ? (...args: Args) => T : AnyFunction>
        : K extends ScopesIn<Rows>
          ? Method<(...args: Unknown[]) => T>
          : [Rows | TypedScopes<Scopes>] extends [never]
            ? 'open'
            : Missing<RelationName | 'length' | TypedScopes<Scopes> | ScopesIn<Rows>>;

export type OwnNames<D> = Exclude<NamesOf<D>, keyof Decorator>;

type OfDecorator<D, Rows, K, Delegated> = [Withholds<Rows, K>, true] extends [true, Withholds<Rows, K>]
  ? [Delegated] extends [Missing<infer Names>]
    ? Missing<OwnNames<D> | Passed<Rows, Names>>
    : 'denied'
  : K extends OwnNames<D>
    ? Offered<D[K & keyof D]>
    : Delegated extends Missing<infer Names>
      ? K extends 'object' | 'h' | 'context'
        ? 'denied'
        : Missing<OwnNames<D> | Passed<Rows, Names>>
      : Delegated extends Field<infer V, true>
        ? Offered<V>
        : Delegated;

type Passed<Rows, Names> = Names extends unknown ? ([Withholds<Rows, Names>] extends [true] ? never : Names) : never;

type OfList<F extends Facts, Row extends DecoratorRow, List, K extends string> =
  K extends OwnNames<Row['list']>
    ? Offered<Row['list'][K & keyof Row['list']]>
    : List extends readonly (infer Item)[]
      ? OfPlain<Dress<Row, Item>[], K> extends infer Found
        ? Found extends Field<infer V, true>
          ? Field<V>
          : Found
        : never
      : Lifted<Member<F, List, K>, Row>;

type Lifted<Found, Row> =
  Found extends Method<infer Fn, unknown>
    ? Method<Fn, Row>
    : Found extends Field<infer V, boolean>
      ? Field<Dress<Row, V>>
      : Found;
