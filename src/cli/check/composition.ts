import { wrongArguments } from '../../errors/check.js';
import { noSuperBlock, unknownBlock, unknownImport } from '../../errors/templates.js';
import type { Node, NodeOf } from '../../templates/syntax.js';
import type { Arguments } from './calls.js';
import { expression } from './expressions.js';
import { sharedGuards } from './macros.js';
import type { Sheet } from './shelf.js';
import { statement } from './statements.js';
import { text, unknown, type Value, Variables } from './values.js';
import { approve, complain, labelOf, mayEnter, pass, positionOf, type Visit } from './visit.js';

/** How templates use one another, as in the renderer's runtime. */

type Entrance = Pick<Visit, 'tour' | 'contract' | 'guards' | 'from' | 'stack'>;

/**
 * Walks a template and its layouts, and gives the names of their blocks; undefined if some cannot be known.
 * `alone` are the blocks that are also rendered by themselves, and so need no place in a layout.
 */
export function enter(
  sheet: Sheet,
  top: Variables,
  entrance: Entrance,
  alone: readonly string[] = [],
): string[] | undefined {
  const { tour, contract, guards, from, stack } = entrance;
  const start = { tour, contract, guards, from, top, variables: top, conditional: false, stack: [...stack, sheet] };
  const reached: (Sheet | undefined)[] = [];
  const climb = (current: Sheet | undefined, below: Sheet[]): void => {
    reached.push(current?.tree && current);
    if (current?.fault) tour.report.add(...current.fault);
    if (current) tour.seen.add(current);
    // A layout that cannot be known may set anything.
    if (!current?.tree) {
      top.allowAny();
      return;
    }
    const visit: Visit = { ...start, sheet: current, lineage: [...below, current], layouts: [] };
    statement(current.tree, visit);
    for (const layout of visit.layouts)
      if (!layout || !visit.lineage.includes(layout)) climb(layout, [...below, current]);
  };
  climb(sheet, []);

  const isKnown = !reached.includes(undefined);
  const blocksOf = (sheets: typeof reached): string[] => [
    ...new Set(sheets.flatMap((one) => [...(one?.blocks.keys() ?? [])])),
  ];
  for (const [index, one] of reached.entries()) {
    // Only the blocks at the top of a template that has a layout depend on that layout for a place.
    for (const node of one && index < reached.length - 1 ? placeless(one, reached) : []) {
      const name = node.name.value;
      const visit: Visit = { ...start, sheet: one as Sheet, lineage: reached, layouts: [] };
      const above = blocksOf(reached.slice(index + 1));
      const hasPlace = above.includes(name) || alone.includes(name) || !isKnown;
      if (!hasPlace) complain(node.name, visit, unknownBlock(reached[index + 1]?.template.name ?? '', name, above));
      if (!above.includes(name) || !isKnown) walkBlock(name, 0, visit);
    }
  }
  return isKnown ? blocksOf(reached) : undefined;
}

function placeless({ tree, blocks }: Sheet, reached: readonly (Sheet | undefined)[]): NodeOf<'Block'>[] {
  const children = tree?.children ?? [];
  // Of two layouts that a page chooses between, neither extends the other.
  const hasLayout = children.some((node) => node.typename === 'Extends') || reached[0]?.tree === tree;
  return hasLayout ? [...blocks.values()].filter((node) => children.includes(node)) : [];
}

/** The templates that an expression can name; undefined stands for one that is missing or cannot be known. */
function sheetsNamed(
  name: Value,
  at: Node,
  visit: Visit,
  { short = false, optional = false } = {},
): (Sheet | undefined)[] {
  const { shelf } = visit.tour;
  if (!name.texts) {
    pass(at, visit, 'the name of a template');
    visit.contract.read.add('*');
    return [undefined];
  }
  approve(at, visit);
  return name.texts.map((one) => {
    const sheet = shelf.find(one, short, visit.sheet);
    if (!sheet && !optional) complain(at, visit, shelf.absence(one, short));
    return sheet;
  });
}

function descend(sheet: Sheet | undefined, top: Variables, at: Node, visit: Visit, guards = visit.guards): void {
  if (sheet && mayEnter(sheet, visit))
    enter(sheet, top, { ...visit, guards, from: [positionOf(at, visit), ...visit.from] });
}

export function extend({ template }: NodeOf<'Extends' | 'Include'>, visit: Visit): void {
  visit.layouts.push(...sheetsNamed(expression(template, visit), template, visit));
}

export function include({ template, ignoreMissing }: NodeOf<'Extends' | 'Include'>, visit: Visit): void {
  const sheets = sheetsNamed(expression(template, visit), template, visit, { optional: ignoreMissing === true });
  for (const sheet of sheets) descend(sheet, new Variables(visit.variables), template, visit);
}

export function partial({ positional, keywords }: Arguments, at: Node, visit: Visit): Value {
  const [name, locals = { type: 'any', fields: keywords }] = positional;
  if (!name || positional.length > 2)
    complain(at, visit, wrongArguments('renderCtx()', 'It takes a name and an object of locals.'));
  for (const sheet of name ? sheetsNamed(name, at, visit, { short: true }) : []) {
    const top = new Variables(undefined, !locals.fields && locals.is !== 'nothing');
    for (const [local, value] of locals.fields ?? []) top.own.set(local, value);
    descend(sheet, top, at, visit, sharedGuards(visit));
  }
  return text;
}

export function importOf(node: NodeOf<'Import' | 'FromImport'>, visit: Visit): Value {
  const [sheet, ...others] = sheetsNamed(expression(node.template, visit), node.template, visit);
  const top = new Variables(node.withContext ? visit.variables : undefined);
  descend(sheet, top, node.template, visit);
  if (!sheet?.tree || others.length > 0 || !mayEnter(sheet, visit)) return unknown;
  const fields = new Map([...top.own].filter(([name]) => !name.startsWith('_')));
  return { type: 'any', fields, module: sheet.template.name };
}

export function fromImport(node: NodeOf<'FromImport'>, visit: Visit): [name: string, Value][] {
  const { fields, module } = importOf(node, visit);
  return node.names.children.map((child) => {
    const [name, alias] = child.typename === 'Pair' ? [child.key, child.value] : [child, child];
    const value = fields?.get(labelOf(name));
    if (fields && !value) complain(name, visit, unknownImport(module ?? '', labelOf(name), [...fields.keys()]));
    return [labelOf(alias), value ?? unknown];
  });
}

/** Walks the first template's block of that name from `first` on, and tells whether there is one. */
function walkBlock(name: string, first: number, visit: Visit): boolean {
  const sheet = visit.lineage.slice(first).find((one) => one?.blocks.has(name));
  const node = sheet?.blocks.get(name);
  if (!sheet || !node) return false;
  if (!mayEnter(node, visit)) return true;
  visit.tour.seen.add(node);
  const variables = new Variables(visit.variables);
  statement(node.body, {
    ...visit,
    sheet,
    variables,
    block: name,
    layouts: [],
    conditional: false,
    stack: [...visit.stack, node],
  });
  return true;
}

export function block(node: NodeOf<'Block'>, visit: Visit): void {
  // Once a template has a layout, the layout decides where its blocks go.
  if (visit.layouts.length === 0) walkBlock(node.name.value, 0, visit);
}

export function renderSuper(at: Node, visit: Visit): Value {
  const name = visit.block as string;
  const found = walkBlock(name, visit.lineage.indexOf(visit.sheet) + 1, visit);
  if (!found && !visit.lineage.includes(undefined)) complain(at, visit, noSuperBlock(name));
  return text;
}
