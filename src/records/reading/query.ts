import type { Knex } from 'knex';
import { knownTable } from '../columns/catalogue.js';
import type { Definition } from '../definition.js';
import type { Gateway } from '../gateway.js';
import type { Result } from './result.js';

export const operators = ['=', '!=', '<', '<=', '>', '>=', 'contains'] as const;

/** `contains` looks for a text inside a column, whatever its case. */
export type Operator = (typeof operators)[number];

export interface Condition {
  readonly kind: 'where';
  readonly column: string;
  readonly operator: Operator;
  readonly value: unknown;
}

export interface Order {
  readonly kind: 'order';
  readonly column: string;
  readonly direction: 'asc' | 'desc';
}

export type QueryStep =
  | Condition
  | Order
  | { readonly kind: 'unorder' }
  | { readonly kind: 'raw'; readonly change: (builder: Knex.QueryBuilder) => unknown };

/** The column of a polymorphic association that names a model. */
export interface TypeColumn {
  readonly column: string;
  /** What a new row gets. */
  readonly name: string;
  /** What a row may have: that name, or that of a model which it extends on the same table. */
  readonly names: readonly string[];
}

/** How the records of one model lead to those of another. There is one object per distinct declaration. */
export interface Association {
  readonly target: Definition;
  readonly ownerColumn: string;
  readonly targetColumn: string;
  /** The foreign keys to the models that the owner extends, for a table that has none to the owner itself. */
  readonly inheritedKeys?: readonly string[];
  /** For a polymorphic parent: only owners with this type point at the target. */
  readonly ownerType?: TypeColumn;
  /** For polymorphic children: only targets with this type point at the owner. */
  readonly targetType?: TypeColumn;
  readonly through?: {
    readonly definition: Definition;
    readonly ownerColumn: string;
    readonly targetColumn: string;
  };
}

/**
 * An association, as one record sees it. Like all that is made per row and kept, it is a class: V8 may put a literal's
 * objects straight into the old generation, where they keep their whole request alive.
 */
export class Link {
  readonly association: Association;
  /** The result that the owner came in. */
  readonly result: Result;
  /** The owner's value to match, or null if it has none. */
  readonly key: unknown;

  constructor(association: Association, result: Result, key: unknown) {
    this.association = association;
    this.result = result;
    this.key = key;
  }
}

/** All that a relation asks for. It holds no knex builder, since that would fix the connection too early. */
export interface Query {
  readonly gateway: Gateway;
  readonly definition: Definition;
  readonly steps: readonly QueryStep[];
  readonly link?: Link;
  readonly limit?: number;
  readonly offset?: number;
  /** A page of what `limit` and `offset` leave. */
  readonly page?: { readonly number: number; readonly size: number };
  /** Only the first record of all that. */
  readonly first?: boolean;
}

const noSteps: readonly QueryStep[] = [];

/** Every relation's query is one of these. Spreading would give each a shape of its own, and V8 is slow where it meets many. */
class WholeQuery implements Query {
  readonly gateway: Gateway;
  readonly definition: Definition;
  readonly link: Link | undefined;
  steps = noSteps;
  limit: Query['limit'];
  offset: Query['offset'];
  page: Query['page'];
  first: Query['first'];

  constructor(gateway: Gateway, definition: Definition, link: Link | undefined) {
    this.gateway = gateway;
    this.definition = definition;
    this.link = link;
  }
}

export const queryForAll = (gateway: Gateway, definition: Definition): Query =>
  new WholeQuery(gateway, definition, undefined);

/** The query for all that a link leads to. */
export const linkedQuery = (link: Link): Query => new WholeQuery(link.result.gateway, link.association.target, link);

export function changed(query: Query, change: Partial<Omit<Query, 'gateway' | 'definition' | 'link'>>): Query {
  const copy = new WholeQuery(query.gateway, query.definition, query.link);
  copy.steps = change.steps ?? query.steps;
  copy.limit = change.limit ?? query.limit;
  copy.offset = change.offset ?? query.offset;
  copy.page = 'page' in change ? change.page : query.page;
  copy.first = change.first ?? query.first;
  return copy;
}

/** The columns that have one value in every record of the query, and those values. */
export function pinsOf({ steps, link, definition, gateway }: Query): Record<string, unknown> {
  const table = knownTable(gateway.db, definition);
  const pins = new Map<string, unknown>();
  for (const step of steps) {
    if (step.kind !== 'where' || step.operator !== '=' || Array.isArray(step.value)) continue;
    const column = ownColumn(step.column, definition);
    if (column !== undefined) pins.set(table?.fieldName(column) ?? column, step.value);
  }
  if (link && !link.association.through) {
    const { targetColumn, targetType, inheritedKeys } = link.association;
    const named = (name: string, others?: readonly string[]) => table?.conventional(name, others)?.name ?? name;
    pins.set(named(targetColumn, inheritedKeys), link.key);
    if (targetType) pins.set(named(targetType.column), targetType.name);
  }
  return Object.fromEntries(pins);
}

/** A column's bare name, or undefined if it belongs to a joined table. */
export function ownColumn(name: string, { table }: Definition): string | undefined {
  if (!name.includes('.')) return name;
  return name.startsWith(`${table}.`) ? name.slice(table.length + 1) : undefined;
}
