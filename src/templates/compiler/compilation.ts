import { templateSyntax } from '../../errors/templates.js';
import type { Environment } from '../environment.js';
import type { CertainReads } from '../prefetch-plan.js';
import { descendants, type Node, type NodeOf } from '../syntax.js';
import type { TemplateCache } from '../template-cache.js';
import { type Place, TemplateError } from '../template-error.js';
import { assignedNames, rebindsCtx } from './analysis.js';
import type { LexicalScope } from './scope.js';

export const quote: (text: unknown) => string = JSON.stringify;

/** Statements and expressions nest in each other. Their modules recurse through this, and so import one way. */
export interface Generators {
  statement(node: Node, scope: LexicalScope): string;
  caller(node: NodeOf<'Caller'>, scope: LexicalScope): string;
  slots(node: NodeOf<'Caller'>, scope: LexicalScope): string | undefined;
}

/** The JavaScript module that one template becomes: its top-level functions and the places that errors can name. */
export class Compilation {
  readonly template: string;
  readonly environment: Environment;
  readonly generators: Generators;
  readonly places: Place[];
  readonly helpers: unknown[] = [];
  /** The expressions whose value is only tested, and never printed or passed on. */
  readonly tested = new Set<Node>();
  readonly rebindsCtx: boolean;
  /** The names that a tag other than a loop gives a value. */
  readonly assigned: ReadonlySet<string>;
  /** How many `extends` tags it has. */
  readonly layouts: number;
  readonly #declarations: string[] = [];
  readonly #shared = new Map<string, string>();
  readonly #tracksPlaces: boolean;
  #lastId = 0;
  /** The name of the plan of the region being generated. */
  #plan = 'undefined';

  constructor(template: string, { environment, options }: TemplateCache, tree: Node, generators: Generators) {
    this.generators = generators;
    this.rebindsCtx = rebindsCtx(tree);
    this.assigned = assignedNames(tree);
    this.layouts = descendants(tree).filter(({ typename }) => typename === 'Extends').length;
    this.#tracksPlaces = options.tracksPlaces;
    this.template = template;
    this.environment = environment;
    this.places = [{ template, line: 1, column: 1 }];
  }

  id(prefix: string): string {
    return `${prefix}${++this.#lastId}`;
  }

  /** Code that notes where the template is, for a failure that may follow. */
  mark(node: Node): string {
    const code = `at = ${this.places.push(this.#placeOf(node)) - 1}`;
    return this.#tracksPlaces ? `context.run.reach(places[${code}])` : code;
  }

  fail(reason: string, node: Node): never {
    throw new TemplateError(templateSyntax(reason), this.#placeOf(node));
  }

  nameOf(node: Node): string {
    return node.typename === 'Symbol' ? node.value : this.fail('A plain name is expected here', node);
  }

  /** Declares a value once at the top of the module, and gives its name. */
  hoist(code: string): string {
    let name = this.#shared.get(code);
    if (name === undefined) {
      name = this.id('$');
      this.#shared.set(code, name);
      this.#declarations.push(`const ${name} = ${code};`);
    }
    return name;
  }

  /** Makes a function available to the generated code, and gives its name there. */
  helper(value: unknown): string {
    if (!this.helpers.includes(value)) this.helpers.push(value);
    return this.hoist(`helpers[${this.helpers.indexOf(value)}]`);
  }

  /** Declares a plan, and gives its name; or that of `outer` if nothing more is certain. */
  planOf({ steps, paths }: CertainReads, outer = 'undefined'): string {
    if (steps.length === 0 && paths.length === 0) return outer;
    return this.hoist(`{ steps: ${quote(steps)}, paths: ${quote(paths)}, outer: ${outer} }`);
  }

  /** Code for a region that runs whole once it is entered. With `alone`, it is the body of a coroutine of its own. */
  region(reads: CertainReads, alone: boolean, generate: () => string): string {
    const outer = this.#plan;
    const own = this.planOf(reads, alone ? undefined : outer);
    this.#plan = own;
    const code = generate();
    this.#plan = outer;
    if (alone) return `plan = ${own};\n${code}`;
    return own === outer ? code : `plan = ${own};\n${code}plan = ${outer};\n`;
  }

  get declarations(): string {
    return this.#declarations.join('\n');
  }

  #placeOf(node: Node): Place {
    if (node.lineno === undefined) return this.places.at(-1) as Place;
    return { template: this.template, line: node.lineno + 1, column: (node.colno ?? 0) + 1 };
  }
}
