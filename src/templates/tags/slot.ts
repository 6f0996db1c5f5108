import { bodyFunction } from '../compiler/bodies.js';
import { quote } from '../compiler/compilation.js';
import { condition } from '../compiler/expressions.js';
import type { LexicalScope } from '../compiler/scope.js';
import { Slots } from '../runtime/slots.js';
import { definedBy, descendants, type List, type Node, type NodeOf, type TagNode } from '../syntax.js';
import { type BuiltInTag, extensionName } from './tag.js';

/** `{% slot "footer" %}…{% endslot %}`. It prints nothing where it stands: `slotsOf` has taken its body. */
export const slotTag: BuiltInTag = {
  name: 'slot',
  sections: ['slot'],
  compile({ node }, { unit }) {
    if (placed.has(node)) return '';
    return unit.fail('A slot must stand directly in {% call renderCtx(…) %}, or in an `if` there', node);
  },
};

const placed = new WeakSet<Node>();

/** A slot tag, with the `if` tags around it and the branch of each that it is in. */
export interface GivenSlot {
  readonly node: TagNode;
  readonly branches: readonly (readonly [test: Node, taken: boolean])[];
}

/** The slots that the body of one `call` gives. Those of a `call` inside it are that one's. */
export function slotsIn(node: Node | null, branches: GivenSlot['branches'] = []): GivenSlot[] {
  if (node?.typename === 'NodeList') return node.children.flatMap((child) => slotsIn(child, branches));
  if (node?.typename === 'CallExtension') return node.extName === extensionName('slot') ? [{ node, branches }] : [];
  if (node?.typename !== 'If' && node?.typename !== 'IfAsync') return [];
  return [
    ...slotsIn(node.body, [...branches, [node.cond, true]]),
    ...slotsIn(node.else_, [...branches, [node.cond, false]]),
  ];
}

/** Code for the `slots` of a partial that is called with this body, or undefined if it gives none. */
export function slotsOf(call: NodeOf<'Caller'>, scope: LexicalScope): string | undefined {
  const slots = slotsIn(call.body);
  if (slots.length === 0) return undefined;
  const byName = new Map<string, GivenSlot[]>();
  for (const slot of slots) {
    const name = nameOf(slot, scope);
    const others = byName.get(name) ?? [];
    if (!others.every((other) => exclusive(slot, other))) scope.unit.fail(`Slot "${name}" is given twice`, slot.node);
    checkVariables(slot, call, scope);
    placed.add(slot.node);
    byName.set(name, [...others, slot]);
  }
  const bodies = [...byName.values()].map((all) =>
    all.reduceRight((otherwise, slot) => body(slot, otherwise, scope), 'undefined'),
  );
  const slotNames = scope.unit.hoist(quote([...byName.keys()]));
  return `new ${scope.unit.helper(Slots)}(context, ${slotNames}, [${bodies.join(', ')}])`;
}

function nameOf({ node }: GivenSlot, { unit }: LexicalScope): string {
  const [name, ...more] = (node.args as List).children;
  const text = name?.typename === 'Literal' && more.length === 0 ? name.value : undefined;
  if (typeof text === 'string' && text !== '') return text;
  return unit.fail('`slot` takes one name in quotes, as in {% slot "footer" %}', node);
}

const exclusive = (one: GivenSlot, other: GivenSlot): boolean =>
  one.branches.some(([test, taken]) => other.branches.some((branch) => branch[0] === test && branch[1] !== taken));

function body({ node, branches }: GivenSlot, otherwise: string, outer: LexicalScope): string {
  const code = node.contentArgs[0] as List;
  const render = bodyFunction(code, outer);
  const tests = branches.map(([test, taken]) => `${taken ? '' : '!'}(${condition(test, outer)})`);
  return tests.length === 0 ? render : `${tests.join(' && ')} ? ${render} : ${otherwise}`;
}

/** A slot may be printed before the body around it, or without it, so it cannot see what that defines. */
function checkVariables({ node, branches }: GivenSlot, call: NodeOf<'Caller'>, scope: LexicalScope): void {
  const parameters = call.args.children.flatMap((arg) =>
    arg.typename === 'KeywordArgs' ? arg.children.map(({ key }) => key) : arg,
  );
  const outsideSlots = (code: Node) => code.typename !== 'CallExtension' || code.extName !== extensionName('slot');
  const ofBody = new Set(names([...parameters, ...descendants(call.body, outsideSlots).flatMap(definedBy)]));
  const inside = [node, ...branches.map(([test]) => test)].flatMap((code) => descendants(code));
  const own = inside.flatMap((code) => ('arr' in code ? descendants(code.name) : definedBy(code)));
  const labels = new Set(inside.map((code) => ('key' in code ? code.key : code.typename === 'Filter' && code.name)));
  const [unseen] = names(inside.filter((code) => !labels.has(code))).filter(
    (name) => ofBody.has(name) && !names(own).includes(name),
  );
  if (unseen) scope.unit.fail(`A slot cannot see ${unseen}, which the body defines. Define it before the call`, node);
}

const names = (nodes: Node[]): string[] => nodes.flatMap((node) => (node.typename === 'Symbol' ? node.value : []));
