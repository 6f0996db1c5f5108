import { descendants, type Node, type NodeOf } from '../syntax.js';
import { expression } from './expressions.js';
import { routine, settled } from './routine.js';
import type { Scope } from './scope.js';
import { routineBody, stretch } from './statements.js';

type Loop = NodeOf<'For' | 'AsyncEach' | 'AsyncAll'>;

const isLoopName = (node: Node): boolean => node.typename === 'Symbol' && node.value === 'loop';

export function loop(node: Loop, outer: Scope): string {
  const { unit } = outer;
  const [list, length, index] = [unit.id('list'), unit.id('length'), unit.id('index')];
  const unpacks = node.name.typename === 'Array';
  const source = settled(`loopItems(${expression(node.arr, outer)}, ${unpacks}, context, ${unit.mark(node)})`);

  const scope = outer.inner('loop', node.else_ ? [node.body, node.else_] : [node.body]);
  const turn =
    bindItem(node, `${list}[${index}]`, scope) +
    bindLoop(node, index, length, scope) +
    (node.typename === 'AsyncAll' ? routineBody : stretch)(node.body, scope);
  const otherwise = node.else_ ? `if (!${length}) {\n${stretch(node.else_, scope)}}\n` : '';

  // Turns that run side by side cannot share their variables, so each declares its own.
  const turns =
    node.typename === 'AsyncAll'
      ? `out += ${settled(`allTurns(${length}, ${routine(index, scope.declarations + turn)}, context)`)};\n`
      : `for (let ${index} = 0; ${index} < ${list}.length; ${index}++) {\n${turn}}\n`;
  return `{\nconst ${list} = ${source}, ${length} = ${list}.length;\n${scope.declarations}${turns}${otherwise}}\n`;
}

function bindItem({ name }: Loop, item: string, scope: Scope): string {
  const { unit } = scope;
  const value = settled(`(${unit.mark(name)}, ${item})`);
  if (name.typename !== 'Array') return `${scope.pin(unit.nameOf(name))} = ${value};\n`;
  const tuple = scope.local();
  const parts = name.children.map(
    (part, position) => `${scope.pin(unit.nameOf(part))} = ${settled(`read(${tuple}, ${position}, true)`)};\n`,
  );
  return `${tuple} = ${value};\n${parts.join('')}`;
}

/** `loop` is made only where something can read it. */
function bindLoop(node: Loop, index: string, length: string, scope: Scope): string {
  if (descendants(node.name).some(isLoopName)) return '';
  if (!scope.lends && !descendants(node.body).some(isLoopName)) return '';
  const variable = scope.declare('loop');
  return `${variable} = loopState(${variable}, ${index}, ${length});\n`;
}
