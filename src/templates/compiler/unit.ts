import { templateSyntax } from '../../errors/templates.js';
import type { Environment } from '../environment.js';
import type { Library } from '../library.js';
import type { Node } from '../syntax.js';
import { type Place, TemplateError } from '../template-error.js';

export const quote: (text: unknown) => string = JSON.stringify;

/** The JavaScript module that one template becomes: its top-level functions and the places that errors can name. */
export class Unit {
  readonly template: string;
  readonly environment: Environment;
  readonly places: Place[];
  readonly #declarations: string[] = [];
  readonly #shared = new Map<string, string>();
  readonly #tracksPlaces: boolean;
  #lastId = 0;

  constructor(template: string, { environment, options }: Library) {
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

  get declarations(): string {
    return this.#declarations.join('\n');
  }

  #placeOf(node: Node): Place {
    if (node.lineno === undefined) return this.places.at(-1) as Place;
    return { template: this.template, line: node.lineno + 1, column: (node.colno ?? 0) + 1 };
  }
}
