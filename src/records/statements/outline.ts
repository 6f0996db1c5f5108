import type { Knex } from 'knex';
import { memoize } from '../../memo/memoize.js';
import { longestSql } from './stand-in.js';

/** A sequence of calls, with all their arguments but the values. Following a tree of them builds no key. */
export class Shape<Compiled> {
  compiled: Compiled | undefined;
  #firstToken: unknown;
  #first: Shape<Compiled> | undefined;
  #others: Map<unknown, Shape<Compiled>> | undefined;

  /** The shape with one more token, if it has been seen. Most have only one continuation. */
  after(token: unknown): Shape<Compiled> | undefined {
    return token === this.#firstToken ? this.#first : this.#others?.get(token);
  }

  extend(token: unknown): Shape<Compiled> {
    const longer = new Shape<Compiled>();
    if (this.#first) this.#others = (this.#others ?? new Map()).set(token, longer);
    else [this.#firstToken, this.#first] = [token, longer];
    return longer;
  }
}

const [slotToken, slotsToken, partToken, listToken, objectToken, endToken] = Array.from({ length: 6 }, () => Symbol());

/**
 * Building and compiling a knex query costs more than SQLite takes to run it. So the code that writes a statement is
 * run against this stand-in for knex, which only notes the calls and sets their values aside. Two statements with the
 * same notes have the same SQL.
 */
export class Outline<Compiled = unknown> {
  /** That of the calls so far. */
  shape: Shape<Compiled>;
  /** How many shapes it has added to the tree. */
  added = 0;
  readonly values: unknown[] = [];
  /** False once an argument is too long to keep, or of a kind that a shape cannot tell from another. */
  isExact = true;
  #parts = 0;

  /** What the code takes for knex. */
  readonly db = Object.assign((table: string) => this.part().note('table', [table]), {
    from: (source: unknown) => this.part().note('from', [source]),
    raw: (sql: string, bindings?: unknown[]) => this.part().noteSql('raw', sql, bindings),
  }) as unknown as Knex;

  constructor(root: Shape<Compiled>) {
    this.shape = root;
  }

  part(): Part {
    return new Part(this, this.#parts++);
  }

  /** Null stays an argument, since knex writes other SQL for it. */
  setAside(value: unknown): unknown {
    return isValue(value) ? new Slot(this.values.push(value) - 1) : value;
  }

  setAsideAll(list: readonly unknown[]): unknown {
    if (!list.every(isValue)) return list.map((value) => this.setAside(value));
    const slots = new SlotRange(this.values.length, list.length);
    for (const value of list) this.values.push(value);
    return slots;
  }

  follow(token: unknown): void {
    const known = this.shape.after(token);
    if (!known) this.added++;
    this.shape = known ?? this.shape.extend(token);
  }

  spell(argument: unknown): void {
    if (typeof argument === 'string' && argument.length > longestSql) this.isExact = false;
    else if (typeof argument === 'string' || argument === null || argument === undefined) this.follow(argument);
    else if (argument instanceof Slot) this.follow(slotToken);
    else if (argument instanceof SlotRange) this.#counted(slotsToken, argument.count);
    else if (argument instanceof Part) this.#counted(partToken, argument.id);
    else if (Array.isArray(argument)) this.#spellList(argument);
    else if (Object.getPrototypeOf(argument) === Object.prototype) this.#spellObject(argument);
    else this.isExact = false;
  }

  #spellList(list: readonly unknown[]): void {
    this.#counted(listToken, list.length);
    for (const item of list) this.spell(item);
  }

  #spellObject(object: object): void {
    this.follow(objectToken);
    for (const name in object) {
      this.follow(name);
      this.spell(Reflect.get(object, name));
    }
    this.follow(endToken);
  }

  #counted(token: unknown, count: number): void {
    this.follow(token);
    this.follow(count);
  }
}

const isValue = (value: unknown): boolean =>
  typeof value === 'object' ? value instanceof Date || Buffer.isBuffer(value) : isScalar(typeof value);

const isScalar = (type: string): boolean =>
  type === 'number' || type === 'string' || type === 'bigint' || type === 'boolean';

/** The place of a value in an outline. */
export class Slot {
  readonly index: number;

  constructor(index: number) {
    this.index = index;
  }
}

/** The places of a list's values. */
export class SlotRange {
  readonly first: number;
  readonly count: number;

  constructor(first: number, count: number) {
    this.first = first;
    this.count = count;
  }
}

/** For each binding of some raw SQL, whether it is a value (`?`) and not a name (`??`). */
const marksIn = memoize((sql) =>
  (sql.match(/\\\?|\?\??/g) ?? []).filter((mark) => mark !== '\\?').map((mark) => mark === '?'),
);

/** A builder, a subquery, a bracketed group of conditions, or a piece of raw SQL. */
export class Part {
  readonly id: number;
  readonly calls: [method: string, args: readonly unknown[]][] = [];
  readonly #outline: Outline;

  constructor(outline: Outline, id: number) {
    this.#outline = outline;
    this.id = id;
  }

  note(method: string, args: readonly unknown[]): this {
    this.#outline.follow(this.id);
    this.#outline.follow(method);
    this.#outline.spell(args);
    this.calls.push([method, args]);
    return this;
  }

  /** For a method whose last argument is a value or a list of values. */
  noteValue(method: string, args: unknown[]): this {
    const outline = this.#outline;
    const last = args.pop();
    args.push(Array.isArray(last) ? outline.setAsideAll(last) : outline.setAside(last));
    return this.note(method, args);
  }

  noteCondition(method: string, args: unknown[]): this {
    const [fill] = args;
    if (typeof fill !== 'function') return args.length > 1 ? this.noteValue(method, args) : this.note(method, args);
    const group = this.#outline.part().note('group', []);
    fill(group);
    return this.note(method, [group]);
  }

  noteSql(method: string, sql: string, bindings: readonly unknown[] = []): this {
    const marks = marksIn(sql);
    return this.note(method, [sql, bindings.map((one, index) => (marks[index] ? this.#outline.setAside(one) : one))]);
  }
}

/** Gives `Part` some of a builder's methods. One that is missing here fails at once, in any test that reaches it. */
function define(methods: string, note: (part: Part, method: string, args: unknown[]) => Part): void {
  for (const method of methods.split(' ')) {
    Reflect.set(Part.prototype, method, function (this: Part, ...args: unknown[]) {
      return note(this, method, args);
    });
  }
}

define(
  'select distinct count join as orderBy groupBy whereNull whereNotNull orWhereNull clearSelect clearOrder forUpdate forNoKeyUpdate forShare',
  (part, method, args) => part.note(method, args),
);
define('whereIn orWhereIn whereNotIn limit offset', (part, method, args) => part.noteValue(method, args));
define('where orWhere whereNot', (part, method, args) => part.noteCondition(method, args));
define('whereRaw joinRaw orderByRaw', (part, method, [sql, bindings]) =>
  part.noteSql(method, sql as string, bindings as unknown[]),
);
