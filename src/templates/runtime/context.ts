import { noSuperBlock, unknownBlock } from '../../errors/templates.js';
import type { Environment } from '../environment.js';
import { markSafe, type SafeString } from '../markup.js';
import type { RenderFunction, Template } from '../template.js';
import type { Run } from './run.js';

export type Variables = Record<string, unknown>;

/** The variables that a scope shares with includes and blocks, each under its name with `$` before it. */
export interface Frame {
  up: Frame | undefined;
  /** An import `with context` sets the importer's variables where they exist. */
  writesUp?: boolean;
  [variable: `$${string}`]: unknown;
}

/** The members of one use of a component, which its partial reads as variables. */
export interface ComponentLocals {
  has(name: string): boolean;
  read(name: string, args?: unknown[]): unknown;
}

export type ComponentFactory = (run: Run, props: Variables) => ComponentLocals;

/** Sets the innermost frame's variable that has a value, and tells whether there was one. */
export function overwrite(innermost: Frame | undefined, key: `$${string}`, value: unknown): boolean {
  for (let frame = innermost; frame !== undefined; frame = frame.up) {
    if (frame[key] === undefined) continue;
    frame[key] = value;
    return true;
  }
  return false;
}

/** Marks the variables of an import without context. It sees none of the page's, so the fallback supplies none. */
export const isolated: unique symbol = Symbol('isolated');

/** To an older template, `{% if page %}` asks for a variable of its own. Only `page.name` and the like mean ours. */
export function unlessOurPage(value: unknown, { run }: Context): unknown {
  return value === run.shared.page && run.fallback?.covers('page') ? undefined : value;
}

/** A block as Nunjucks' `Context` hands it out. */
type StockBlock = (env: unknown, context: Context, frame: unknown, runtime: unknown, done: Done) => void;
type Done = (error: unknown, html?: string) => void;

/**
 * The top-level variables and the layouts of one template while it renders. Filters get it as `this` and custom tags
 * as their first argument, so it has the members that they know from Nunjucks.
 */
export class Context {
  readonly run: Run;
  /** Borrowed until something writes: most partials and includes never do. */
  variables: Variables;
  /** The template, then its layouts from the inside out. */
  readonly inheritance: Template[];
  /** Whether the output is not HTML, so that nothing in it is escaped and none of it is markup. */
  readonly plainText: boolean;
  /** The members of the component whose partial this is. */
  component: ComponentLocals | undefined;
  /** The names that an importer gets. Only an imported template keeps them. */
  exported: string[] | undefined;
  /** The proxy in the variable that the template last read from, and what is behind it. */
  proxy: object | undefined;
  reader: unknown;
  #owned = false;
  #blocks: Record<string, StockBlock[]> | undefined;
  #templatesInBlocks = 0;

  constructor(run: Run, template: Template, variables: Variables, plainText = false) {
    this.run = run;
    this.variables = variables;
    this.inheritance = [template];
    this.plainText = plainText;
  }

  /** A context for another template that sees what this one sees. */
  borrow(template: Template, variables: Variables): Context {
    const context = new Context(this.run, template, variables, this.plainText);
    context.component = this.component;
    return context;
  }

  /** A variable that is present hides a global even while it is undefined. `called` is set for `name(…)`. */
  global(name: string, reader: Template, called: boolean): unknown {
    const { component } = this;
    if (component?.has(name)) return called ? (...args: unknown[]) => component.read(name, args) : component.read(name);
    if (this.#fallsBack(name)) return this.run.fallback?.read(name, reader.name);
    const value = this.env.globals[name];
    return value === undefined || name in this.variables ? undefined : value;
  }

  publish(name: string, value: unknown): void {
    this.setVariable(name, value);
    if (this.exported && !name.startsWith('_')) this.addExport(name);
  }

  inherit(layout: Template): void {
    this.inheritance.push(layout);
  }

  /** What this template's code has rendered, as a value. */
  markup(output: string): SafeString | string {
    return this.plainText ? output : markSafe(output);
  }

  get env(): Environment {
    return this.run.templates.environment;
  }

  get ctx(): Variables {
    const variables = this.#ownVariables();
    if (!this.run.promisedLocals) return variables;
    const get = (_variables: Variables, name: string | symbol): unknown =>
      typeof name === 'string' && (name in variables || this.#isSupplied(name))
        ? this.lookup(name)
        : Reflect.get(variables, name);
    // A tag may hand all of them on, as in `env.renderString(body, context.ctx)`.
    const listed = (): string[] => (this.run.fallback?.names() ?? []).filter((name) => this.#fallsBack(name));
    return new Proxy(variables, {
      get,
      has: (_variables, name) => name in variables || listed().includes(name as string),
      ownKeys: () => [...new Set([...Reflect.ownKeys(variables), ...listed()])],
      getOwnPropertyDescriptor: (_variables, name) =>
        Reflect.getOwnPropertyDescriptor(variables, name) ??
        (listed().includes(name as string)
          ? { get: () => this.lookup(name as string), enumerable: true, configurable: true }
          : undefined),
    });
  }

  getVariables(): Variables {
    return this.ctx;
  }

  lookup(name: string): unknown {
    const { promisedLocals } = this.run;
    return promisedLocals ? promisedLocals.read(name, () => this.#lookup(name)) : this.#lookup(name);
  }

  setVariable(name: string, value: unknown): void {
    this.#ownVariables()[name] = value;
  }

  addExport(name: string): void {
    this.exported?.push(name);
  }

  getExported(): Variables {
    return Object.fromEntries((this.exported ?? []).map((name) => [name, this.variables[name]]));
  }

  /** By name, each definition of a block, from the page out to its last layout. */
  get blocks(): Record<string, StockBlock[]> {
    this.#blocks ??= Object.create(null) as Record<string, StockBlock[]>;
    const blocks = this.#blocks;
    for (const { whole } of this.inheritance.slice(this.#templatesInBlocks)) {
      for (const [name, render] of whole.blocks) blocks[name] = [...(blocks[name] ?? []), asStockBlock(render)];
    }
    this.#templatesInBlocks = this.inheritance.length;
    return blocks;
  }

  addBlock(name: string, block: StockBlock): this {
    this.blocks[name] = [...(this.blocks[name] ?? []), block];
    return this;
  }

  getBlock(name: string): StockBlock {
    const block = this.blocks[name]?.[0];
    if (!block) throw unknownBlock((this.inheritance[0] as Template).name, name, Object.keys(this.blocks));
    return block;
  }

  getSuper(env: unknown, name: string, block: StockBlock, frame: unknown, runtime: unknown, done: Done): void {
    const definitions = this.blocks[name] ?? [];
    const next = definitions.includes(block) ? definitions[definitions.indexOf(block) + 1] : undefined;
    if (!next) throw noSuperBlock(name);
    next(env, this, frame, runtime, done);
  }

  #ownVariables(): Variables {
    if (!this.#owned) this.variables = { ...this.run.shared, ...this.variables };
    this.#owned = true;
    return this.variables;
  }

  #lookup(name: string): unknown {
    if (name in this.variables) return this.variables[name];
    if (this.component?.has(name)) return this.component.read(name);
    if (this.#fallsBack(name)) return this.run.fallback?.read(name, `Code run by ${this.inheritance[0]?.name}`);
    return this.run.shared[name] ?? this.env.globals[name];
  }

  #isSupplied(name: string): boolean {
    return this.component?.has(name) === true || this.#fallsBack(name);
  }

  #fallsBack(name: string): boolean {
    return this.run.fallback?.has(name) === true && !(name in this.variables || isolated in this.variables);
  }
}

function asStockBlock(render: RenderFunction): StockBlock {
  return (_env, context, _frame, _runtime, done) => {
    const html = context.run.start(render(context, { up: undefined }));
    if (typeof html === 'string') done(null, html);
    else html.then((text) => done(null, text), done);
  };
}
