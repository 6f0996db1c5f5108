import type { Path, PrefetchStep } from '../prefetch-plan.js';
import { childrenOf, descendants, isName, type Node, templateNamedBy } from '../syntax.js';

/** Static analysis: which reads are certain to happen, and so may be prefetched. */

/** The children that run whenever the node does. */
function certainChildren(node: Node): Node[] {
  switch (node.typename) {
    case 'If':
    case 'IfAsync':
    case 'InlineIf':
      return [node.cond];
    case 'And':
    case 'Or':
      return [node.left];
    case 'For':
    case 'AsyncEach':
    case 'AsyncAll':
      return [node.arr];
    case 'Switch':
      return [node.expr];
    case 'CallExtension':
    case 'CallExtensionAsync':
      return [node.args];
    case 'Macro':
    case 'Caller':
    case 'Block':
      return [];
    case 'FunCall':
      // With arguments it is not the read that a cached exposure or a loaded association answers.
      if (node.args.children.length === 0 || !chainOf(node.name)) return childrenOf(node);
      return node.name.typename === 'LookupVal' ? [node.name.target, node.args] : [node.args];
    default:
      return childrenOf(node);
  }
}

function certainNodes(node: Node): Node[] {
  return [node, ...certainChildren(node).flatMap(certainNodes)];
}

/** For `post.author().name`, those three names. */
function chainOf(node: Node): string[] | undefined {
  if (node.typename === 'Symbol') return [node.value];
  if (node.typename === 'FunCall')
    return node.name.typename === 'LookupVal' && node.args.children.length === 0 ? chainOf(node.name) : undefined;
  if (node.typename !== 'LookupVal' || node.val?.typename !== 'Literal') return undefined;
  const before = chainOf(node.target);
  return before && [...before, String(node.val.value)];
}

/** The path that a node reads, beginning with the variable. */
function pathOf(node: Node): Path | undefined {
  const names = chainOf('arr' in node ? node.arr : node);
  return names && names.length > 1 ? { names, loops: 'arr' in node } : undefined;
}

const distinct = <T>(all: T[]): T[] => [...new Map(all.map((one) => [JSON.stringify(one), one])).values()];

const isOurs = (name: string | undefined): boolean => name === 'ctx' || name === 'page' || name === 'loop';

export function variablePaths(code: Node): (Path & { variable: string })[] {
  const paths = certainNodes(code).flatMap((node) => pathOf(node) ?? []);
  const ofVariables = paths.filter(({ names }) => !isOurs(names[0]));
  return distinct(ofVariables.map(({ names: [variable = '', ...names], loops }) => ({ variable, names, loops })));
}

/** Whether a partial's locals are written out, and leave `ctx` alone. */
function keepsCtx(locals: Node): boolean {
  if (locals.typename !== 'Dict' && locals.typename !== 'KeywordArgs') return false;
  return locals.children.every(({ key }) => !('value' in key) || (key.value !== 'ctx' && key.value !== 'renderCtx'));
}

export interface CodeLocation {
  /** The block that the code is in. */
  readonly block: string | undefined;
  /** Whether its blocks run where they stand, and are not left to a layout. */
  readonly runsBlocks: boolean;
  readonly hasOneLayout: boolean;
}

export function prefetchSteps(code: Node, { block, runsBlocks, hasOneLayout }: CodeLocation): PrefetchStep[] {
  const steps = certainNodes(code).flatMap((node): PrefetchStep[] => {
    const [template] = templateNamedBy(node);
    const { names: [variable, read = '', ...names] = [], loops = false } = pathOf(node) ?? {};
    if (variable === 'ctx') return read === 'h' ? [] : [{ read, names, loops }];
    if (node.typename === 'Block') return runsBlocks ? [{ block: node.name.value }] : [];
    if (node.typename === 'FunCall' && isName(node.name, 'super')) return block ? [{ inherited: block }] : [];
    if (template === undefined) return [];
    if (node.typename === 'Extends') return hasOneLayout ? [{ layout: template }] : [];
    if (node.typename === 'FunCall')
      return node.args.children.slice(1).every(keepsCtx) ? [{ template, partial: true }] : [];
    return [{ template, partial: false }];
  });
  return distinct(steps);
}

/** The nodes that a tag gives a name with. */
function boundBy(node: Node): Node[] {
  if (node.typename === 'Set') return node.targets;
  if ('arr' in node) return descendants(node.name);
  if (node.typename === 'Import') return [node.target];
  if (node.typename === 'FromImport') return descendants(node.names);
  if (node.typename !== 'Macro' && node.typename !== 'Caller') return [];
  return [
    node.name,
    ...node.args.children.flatMap((arg) => (arg.typename === 'KeywordArgs' ? arg.children.map(({ key }) => key) : arg)),
  ];
}

export function assignedNames(tree: Node): Set<string> {
  const bound = descendants(tree).flatMap((node) => ('arr' in node ? [] : boundBy(node)));
  return new Set(bound.flatMap((name) => (name.typename === 'Symbol' ? name.value : [])));
}

/** In a template that gives `ctx` or `renderCtx` a meaning of its own, nothing is certain. */
export function rebindsCtx(tree: Node): boolean {
  return descendants(tree)
    .flatMap(boundBy)
    .some((name) => isName(name, 'ctx') || isName(name, 'renderCtx'));
}
