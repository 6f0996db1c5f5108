import type { NodeOf } from '../syntax.js';
import { expression } from './expressions.js';
import { routine, settled } from './routine.js';
import { Scope } from './scope.js';
import { routineBody } from './statements.js';
import { quote } from './unit.js';

/** A macro sees no variable around it, so its routine is made once per template and not once per render. */
export function macro(node: NodeOf<'Macro'>, outer: Scope): string {
  const { unit } = outer;
  const name = unit.nameOf(node.name);
  const body = unit.hoist(macroRoutine(node, new Scope(unit, 'macro', [node.body])));
  return outer.define(name, `makeMacro(${quote(name)}, ${body}, context)`, { exported: true });
}

/** The body of a `call` block: a macro that also sees the variables around it. */
export function caller(node: NodeOf<'Caller'>, outer: Scope): string {
  return `makeMacro("caller", ${macroRoutine(node, outer.inner('caller', [node.body]))}, context)`;
}

function macroRoutine(node: NodeOf<'Macro' | 'Caller'>, scope: Scope): string {
  const { unit } = scope;
  const last = node.args.children.at(-1);
  const defaults = last?.typename === 'KeywordArgs' ? last.children : [];
  const plain = node.args.children.filter((arg) => arg.typename !== 'KeywordArgs').map((arg) => unit.nameOf(arg));

  const given = (name: string, position: number, fallback: string): string =>
    `args.length > ${position} ? ${settled(`args[${position}]`)} : ` +
    `Object.hasOwn(keywords, ${quote(name)}) ? ${settled(`keywords[${quote(name)}]`)} : ${fallback}`;

  const bindings = [
    `${scope.declare('caller')} = keywords.caller;\n`,
    ...plain.map((name, position) => `${scope.pin(name)} = ${given(name, position, 'undefined')};\n`),
    ...defaults.map(({ key, value }, position) => {
      const name = unit.nameOf(key);
      const code = given(name, plain.length + position, expression(value, scope));
      return `${scope.declare(name)} = ${code};\n`;
    }),
  ];
  const body = routineBody(node.body, scope);
  return routine('context, args, keywords', scope.declarations + bindings.join('') + body);
}
