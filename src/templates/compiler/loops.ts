import { descendants, type Node, type NodeOf } from '../syntax.js';
import { coroutine, settled } from './coroutine.js';
import { expression } from './expressions.js';
import type { LexicalScope } from './scope.js';

type Loop = NodeOf<'For' | 'AsyncEach' | 'AsyncAll'>;

const isLoopName = (node: Node): boolean => node.typename === 'Symbol' && node.value === 'loop';

export function loop(node: Loop, outer: LexicalScope): string {
  const { unit } = outer;
  const [list, length, index] = [unit.id('list'), unit.id('length'), unit.id('index')];
  const unpacks = node.name.typename === 'Array';
  const source = settled(`loopItems(${expression(node.arr, outer)}, ${unpacks}, context, ${unit.mark(node)})`);

  const scope = outer.inner('loop', node.else_ ? [node.body, node.else_] : [node.body]);
  const iteration =
    bindItem(node, `${list}[${index}]`, scope) +
    bindLoop(node, index, length, scope) +
    (node.typename === 'AsyncAll' ? scope.coroutineBody(node.body) : scope.region(node.body)) +
    '}\n';
  scope.item = undefined;
  const otherwise = node.else_ ? `if (!${length}) {\n${scope.region(node.else_)}}\n` : '';

  // Iterations that run side by side cannot share their variables, so each declares its own.
  const iterations =
    node.typename === 'AsyncAll'
      ? `out += ${settled(`parallelLoop(${length}, ${coroutine(index, scope.declarations + iteration)}, context)`)};\n`
      : `for (let ${index} = 0; ${index} < ${list}.length; ${index}++) {\n${iteration}}\n`;
  return `{\nconst ${list} = ${source}, ${length} = ${list}.length;\n${scope.declarations}${iterations}${otherwise}}\n`;
}

/** It opens a block, in which a wait can tell `prefetch` of the item. */
function bindItem({ name }: Loop, item: string, scope: LexicalScope): string {
  const { unit } = scope;
  const value = settled(`(${unit.mark(name)}, ${item})`);
  if (name.typename !== 'Array') {
    scope.item = unit.nameOf(name);
    const assigned = `${scope.pin(scope.item)} = ${value};\n`;
    return `${assigned}{\nconst ${scope.itemVariables.map((pair) => pair.join(' = ')).join(', ')};\n`;
  }
  const tuple = scope.local();
  const parts = name.children.map(
    (part, position) => `${scope.pin(unit.nameOf(part))} = ${settled(`read(${tuple}, ${position}, true)`)};\n`,
  );
  return `${tuple} = ${value};\n${parts.join('')}{\n`;
}

/** `loop` is made only where something can read it. */
function bindLoop(node: Loop, index: string, length: string, scope: LexicalScope): string {
  if (descendants(node.name).some(isLoopName)) return '';
  if (!scope.hasFrame && !descendants(node.body).some(isLoopName)) return '';
  const variable = scope.declare('loop');
  return `${variable} = loopState(${variable}, ${index}, ${length});\n`;
}
