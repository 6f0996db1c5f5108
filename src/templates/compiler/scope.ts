import type { CertainReads } from '../prefetch-plan.js';
import { definedBy, descendants, type Node } from '../syntax.js';
import { prefetchSteps, variablePaths } from './analysis.js';
import { type Compilation, quote } from './compilation.js';
import { coroutine } from './coroutine.js';

type Kind = 'root' | 'block' | 'macro' | 'caller' | 'loop';

interface Pin {
  readonly variable: string;
  /** A macro or import outside any loop lives in the context, and the variable is only a short cut to it. */
  readonly detached: boolean;
}

const opensScope = new Set(['For', 'AsyncEach', 'AsyncAll', 'Macro', 'Caller', 'Block']);

/** The nodes that give names a value directly in this code, and not in a scope inside it. */
function targetsIn(code: Node): Node[] {
  return descendants(code, (node) => !opensScope.has(node.typename)).flatMap(definedBy);
}

/** Whether the node's code may assign to a variable of the function around it. */
function writesOutside(node: Node): boolean {
  return ['Set', 'Block', 'Extends'].includes(node.typename) || (node.typename === 'Symbol' && node.value === 'super');
}

function needsFrame(node: Node): boolean {
  if (node.typename === 'Import' || node.typename === 'FromImport') return node.withContext === true;
  return node.typename === 'Include' || node.typename === 'Block';
}

/**
 * Where a template's variables live in the generated code, by Nunjucks' rules: a read takes the innermost variable
 * that is not undefined, and a `set` in a loop writes to that same one.
 *
 * Variables are JavaScript locals. Only a scope that shares them with other code (an include, a block) keeps them on a
 * frame object. The top level always does, since layouts and blocks share it.
 */
export class LexicalScope {
  readonly unit: Compilation;
  readonly kind: Kind;
  /** The block whose code this is, for `super()`. */
  readonly block: string | undefined;
  /** Whether code here sees the frame that its function was called with. A macro sees none. */
  readonly seesFrame: boolean;
  /** In a loop with one variable, its name. */
  item: string | undefined;
  readonly #parent: LexicalScope | undefined;
  readonly #ownFrame: string | undefined;
  readonly #variables = new Map<string, string>();
  readonly #pins = new Map<string, Pin>();
  readonly #locals: string[] = [];

  constructor(unit: Compilation, kind: Kind, code: Node[], within: { parent?: LexicalScope; block?: string } = {}) {
    this.unit = unit;
    this.kind = kind;
    this.#parent = within.parent;
    this.block = within.block ?? within.parent?.block;
    this.seesFrame = within.parent?.seesFrame ?? kind !== 'macro';
    if (kind === 'root') return;
    const shares = code.some((part) => descendants(part, (node) => node.typename !== 'Macro').some(needsFrame));
    if (shares) this.#ownFrame = unit.id('frame');
    for (const target of code.flatMap(targetsIn)) this.declare(unit.nameOf(target));
  }

  inner(kind: 'caller' | 'loop', code: Node[]): LexicalScope {
    return new LexicalScope(this.unit, kind, code, { parent: this });
  }

  get hasFrame(): boolean {
    return this.#ownFrame !== undefined;
  }

  get inRoot(): boolean {
    return this.#parent?.inRoot ?? this.kind === 'root';
  }

  /** Code for the frame that included templates and blocks look variables up in. */
  get frame(): string {
    return this.#ownFrame ?? this.#outerFrame;
  }

  get #outerFrame(): string {
    return this.#parent?.frame ?? (this.seesFrame ? 'frame' : 'undefined');
  }

  /** To stand before the scope's code, and so to be asked for after that code is generated. */
  get declarations(): string {
    const locals = this.#locals.length > 0 ? `let ${this.#locals.join(', ')};\n` : '';
    if (!this.#ownFrame) return locals;
    const fields = [...this.#variables.keys()].map((name) => `, ${frameKey(name)}: undefined`).join('');
    return `${locals}const ${this.#ownFrame} = { up: ${this.#outerFrame}${fields} };\n`;
  }

  /** What may be prefetched once this code is entered. */
  certainIn(code: Node): CertainReads {
    const { rebindsCtx, layouts, assigned } = this.unit;
    if (rebindsCtx) return { steps: [], paths: [] };
    const steps = prefetchSteps(code, {
      block: this.block,
      runsBlocks: layouts === 0 || this.block !== undefined,
      hasOneLayout: layouts === 1,
    });
    const paths = variablePaths(code).filter(({ variable }) => !assigned.has(variable));
    return { steps, paths: paths.map((path) => ({ ...path, isItem: this.#pinned(path.variable) !== undefined })) };
  }

  /** Code for statements that may not run: a branch, or a loop's body. */
  region(node: Node): string {
    return this.unit.region(this.certainIn(node), false, () => this.unit.generators.statement(node, this));
  }

  /** Code for the whole body of a coroutine. */
  coroutineBody(node: Node): string {
    return this.unit.region(this.certainIn(node), true, () => this.unit.generators.statement(node, this));
  }

  /**
   * Code for a function that starts `body`, which was generated from `source` and sees this scope's variables. V8 gives
   * each new generator function a prototype and a map of its own, which costs more than a small partial. So where it
   * can, the generator is declared once, and the variables are passed to it.
   */
  closure(parameters: string, body: string, source: Node): string {
    if (descendants(source).some(writesOutside)) return coroutine(parameters, body);
    const { names, values } = this.capturedBy(body, parameters.split(', ').filter(Boolean));
    return `((${parameters}) => ${this.unit.hoist(coroutine(names, body))}(${values}))`;
  }

  /** The parameters that code needs if it is declared apart from here, after its `own`, and the arguments for them. */
  capturedBy(code: string, own: readonly string[] = []): { names: string; values: string } {
    const mentioned = new Set(code.match(/\w+/g));
    const variables = new Set([...own, 'context', ...this.identifiers().filter((name) => mentioned.has(name))]);
    const { itemVariables } = this;
    return {
      names: [...variables, ...itemVariables.map(([name]) => name)].join(', '),
      values: [...variables, ...itemVariables.map(([, value]) => value)].join(', '),
    };
  }

  /** How a wait tells `prefetch` of the innermost loop's item. */
  get itemVariables(): (readonly [name: string, value: string])[] {
    if (this.item === undefined) return this.#parent?.itemVariables ?? [];
    return [
      ['itemName', quote(this.item)],
      ['item', this.declare(this.item)],
    ];
  }

  /** The generated code's variables that are visible here. Those of frames begin with `frame`. */
  identifiers(): string[] {
    const outer = this.#parent ? this.#parent.identifiers() : this.seesFrame ? ['frame'] : [];
    return [...outer, ...this.#locals, ...(this.#ownFrame ? [this.#ownFrame] : [])];
  }

  local(): string {
    const name = this.unit.id('local');
    this.#locals.push(name);
    return name;
  }

  declare(name: string): string {
    const variable =
      this.#variables.get(name) ?? (this.#ownFrame ? `${this.#ownFrame}[${frameKey(name)}]` : this.local());
    this.#variables.set(name, variable);
    return variable;
  }

  /** Declares a variable that hides outer ones even while it is undefined: a loop's, or a macro's argument. */
  pin(name: string): string {
    const variable = this.declare(name);
    this.#pins.set(name, { variable, detached: false });
    return variable;
  }

  /** Code that gives a macro or an import its name. */
  define(name: string, value: string, { exported = false } = {}): string {
    if (this.#parent) return `${this.pin(name)} = ${value};\n`;
    const variable = this.local();
    this.#pins.set(name, { variable, detached: true });
    return `context.${exported ? 'publish' : 'setVariable'}(${quote(name)}, ${variable} = ${value});\n`;
  }

  /** Code that reads a name. `beyond` gives the code for a name that no scope of this function holds. */
  read(name: string, beyond: () => string): string {
    const pin = this.#pinned(name);
    if (pin) return pin.variable;
    const choices = this.#holders(name).map((variable) => `${variable} !== undefined ? ${variable} : `);
    return choices.length > 0 ? `(${choices.join('')}${beyond()})` : beyond();
  }

  /** Code that sets a name to the value of `v`. */
  write(name: string): string {
    const pin = this.#pinned(name);
    const pinned = pin ? `${pin.variable} = v;\n` : '';
    if (pin && !pin.detached) return pinned;
    const key = frameKey(name);
    if (this.kind === 'root') {
      return `${pinned}if (!frame.writesUp || !overwrite(frame, ${key}, v)) frame[${key}] = v;
context.publish(${quote(name)}, v);\n`;
    }
    const own = `${this.declare(name)} = v;\n`;
    if (this.kind !== 'loop') return pinned + own;
    const nearest = this.#holders(name).map((variable) => `if (${variable} !== undefined) ${variable} = v;\nelse `);
    return `${pinned}${nearest.join('')}${this.seesFrame ? `if (!overwrite(frame, ${key}, v)) ` : ''}${own}`;
  }

  #pinned(name: string): Pin | undefined {
    return this.#pins.get(name) ?? (this.#parent ? this.#parent.#pinned(name) : undefined);
  }

  #holders(name: string): string[] {
    const own = this.#variables.get(name);
    return [...(own ? [own] : []), ...(this.#parent ? this.#parent.#holders(name) : [])];
  }
}

/** The prefix keeps a variable apart from the frame's own fields and from `Object.prototype`. */
export function frameKey(name: string): string {
  return quote(`$${name}`);
}
