import nunjucks from 'nunjucks';

/** Nunjucks' syntax tree. Positions count from 0, and nodes that a custom tag builds may have none. */
type Of<Kind extends string, Fields> = Kind extends unknown
  ? { typename: Kind; lineno?: number; colno?: number } & Fields
  : never;

export type SymbolNode = Of<'Symbol', { value: string }>;
export type PairNode = Of<'Pair', { key: Node; value: Node }>;
export type List = Of<'Root' | 'NodeList' | 'Output' | 'Group' | 'Array', { children: Node[] }>;
export type Binary = 'Or' | 'And' | 'Add' | 'Concat' | 'Sub' | 'Mul' | 'Div' | 'Mod' | 'FloorDiv' | 'Pow' | 'In' | 'Is';

export type Node =
  | SymbolNode
  | PairNode
  | List
  | Of<'Literal' | 'TemplateData', { value: string | number | boolean | RegExp | null }>
  | Of<'Dict' | 'KeywordArgs', { children: PairNode[] }>
  | Of<'LookupVal', { target: Node; val: Node }>
  | Of<'Slice', { start: Node; stop: Node; step: Node }>
  | Of<'FunCall', { name: Node; args: List }>
  | Of<'Filter', { name: SymbolNode; args: List }>
  | Of<Binary, { left: Node; right: Node }>
  | Of<'Not' | 'Neg' | 'Pos', { target: Node }>
  | Of<'Compare', { expr: Node; ops: Of<'CompareOperand', { expr: Node; type: string }>[] }>
  | Of<'If' | 'IfAsync' | 'InlineIf', { cond: Node; body: Node; else_: Node | null }>
  | Of<'For' | 'AsyncEach' | 'AsyncAll', { arr: Node; name: Node; body: Node; else_: Node | null }>
  | Of<'Switch', { expr: Node; cases: Of<'Case', { cond: Node; body: List }>[]; default: Node | null }>
  | Of<'Set', { targets: Node[]; value: Node | null; body?: Of<'Capture', { body: Node }> }>
  | Of<'Capture', { body: Node }>
  | Of<'Macro' | 'Caller', { name: SymbolNode; args: List; body: Node }>
  | Of<'Block', { name: SymbolNode; body: Node }>
  | Of<'Extends' | 'Include', { template: Node; ignoreMissing?: boolean | null }>
  | Of<'Import', { template: Node; target: Node; withContext: boolean | null }>
  | Of<'FromImport', { template: Node; names: List; withContext: boolean | null }>
  | Of<
      'CallExtension' | 'CallExtensionAsync',
      { extName: string; prop: string; args: Node; contentArgs: (Node | null)[]; autoescape?: unknown }
    >;

/** A use of a tag that is not Nunjucks' own: one of `tags/`, or an application's extension. */
export type TagNode = NodeOf<'CallExtension' | 'CallExtensionAsync'>;

export type NodeOf<Kind extends Node['typename']> = Extract<Node, { typename: Kind }>;

const { nodes } = nunjucks as unknown as { nodes: { Node: new () => Node } };

/** Nunjucks' own `findAll` misses the nodes in a block `set`, a `switch` and a custom tag. */
export function childrenOf(node: Node): Node[] {
  return Object.values(node)
    .flat()
    .filter((value): value is Node => value instanceof nodes.Node);
}

/** A node and all below it, in order. Nothing below a node that `enters` refuses is visited. */
export function descendants(node: Node, enters: (node: Node) => boolean = () => true, found: Node[] = []): Node[] {
  found.push(node);
  if (enters(node)) for (const child of childrenOf(node)) descendants(child, enters, found);
  return found;
}

export const isName = (node: Node, name: string): boolean => node.typename === 'Symbol' && node.value === name;

/** The template that a tag or a `renderCtx()` names with fixed text, as a list of none or one. */
export function templateNamedBy(node: Node): string[] {
  const isPartial = node.typename === 'FunCall' && node.name.typename === 'Symbol' && node.name.value === 'renderCtx';
  const name = isPartial ? node.args.children[0] : 'template' in node ? node.template : undefined;
  return name?.typename === 'Literal' && typeof name.value === 'string' ? [name.value] : [];
}

/** The names that a `set`, a macro or an import defines. */
export function definedBy(node: Node): Node[] {
  if (node.typename === 'Set') return node.targets;
  if (node.typename === 'Macro') return [node.name];
  if (node.typename === 'Import') return [node.target];
  if (node.typename !== 'FromImport') return [];
  return node.names.children.map((name) => (name.typename === 'Pair' ? name.value : name));
}
