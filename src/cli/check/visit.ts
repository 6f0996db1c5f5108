import type { Node } from '../../templates/syntax.js';
import type { Contract } from './contract.js';
import type { Position, Problem, Report } from './report.js';
import type { Sheet, Shelf } from './shelf.js';
import type { Macro, Variables } from './values.js';
import type { Workbench } from './workbench.js';

/** One walk through all of an application's templates. */
export interface Tour {
  readonly bench: Workbench;
  readonly shelf: Shelf;
  readonly report: Report;
  /** The templates, blocks and macros that have been walked. */
  readonly seen: Set<Sheet | Node>;
  readonly macros: Map<Node, Macro>;
  /** The names that any controller exposes. */
  readonly exposed: ReadonlySet<string>;
  /** The variables that had a value at least once where they were read. */
  readonly given: Set<Node>;
}

/** One place in a template, as one page reaches it. Partials, macros and blocks are walked anew for each use. */
export interface Visit {
  readonly tour: Tour;
  readonly contract: Contract;
  readonly sheet: Sheet;
  readonly variables: Variables;
  /** The top-level variables, which are all that a macro sees around it. */
  readonly top: Variables;
  /** The template, then its layouts from the inside out. A layout that cannot be known is undefined. */
  readonly lineage: readonly (Sheet | undefined)[];
  /** What this template's `extends` tags have named so far. */
  readonly layouts: (Sheet | undefined)[];
  readonly block?: string | undefined;
  /** The references that a condition around this place has asked about, and `page` if one has compared the page. */
  readonly guards: ReadonlySet<string>;
  /** Whether the code here may be skipped, so that a `set` adds to what a variable can be. */
  readonly conditional: boolean;
  readonly from: readonly Position[];
  /** The templates and macros that are being walked. */
  readonly stack: readonly object[];
}

export function positionOf(node: Node, { sheet }: Pick<Visit, 'sheet'>): Position {
  return { file: sheet.file, line: (node.lineno ?? 0) + 1, column: (node.colno ?? 0) + 1 };
}

export function complain(node: Node, visit: Visit, problem: Problem): void {
  visit.tour.report.add(positionOf(node, visit), problem, visit.from);
}

export function pass(node: Node, visit: Visit, what: string): void {
  visit.tour.report.unchecked(positionOf(node, visit), what);
}

export function approve(node: Node, visit: Visit): void {
  visit.tour.report.checked(positionOf(node, visit));
}

/** Recursion is followed for one turn, which shows whether the recursive call passes what it must. */
export function mayEnter(code: object, { stack }: Visit): boolean {
  return stack.length < 24 && stack.filter((one) => one === code).length < 2;
}

/** An expression roughly as the template has it, for messages and guards. */
export function labelOf(node: Node): string {
  switch (node.typename) {
    case 'Symbol':
      return node.value;
    case 'LookupVal':
      return `${labelOf(node.target)}${node.val.typename === 'Literal' ? `.${node.val.value}` : '[…]'}`;
    case 'FunCall':
      return `${labelOf(node.name)}(…)`;
    case 'Filter':
      return `(${labelOf(node.args.children[0] as Node)} | ${node.name.value})`;
    case 'Group':
      return labelOf(node.children.at(-1) as Node);
    default:
      return 'this value';
  }
}
