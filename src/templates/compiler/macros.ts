import { makeCaller } from '../runtime/macros.js';
import { descendants, isName, type NodeOf } from '../syntax.js';
import { bodyFunction } from './bodies.js';
import { quote } from './compilation.js';
import { coroutine, settled } from './coroutine.js';
import { expression } from './expressions.js';
import { LexicalScope } from './scope.js';

const parameters = 'context, args, keywords';

/** A macro sees no variable around it, so its coroutine is made once per template and not once per render. */
export function macro(node: NodeOf<'Macro'>, outer: LexicalScope): string {
  const { unit } = outer;
  const name = unit.nameOf(node.name);
  const body = unit.hoist(coroutine(parameters, macroBody(node, new LexicalScope(unit, 'macro', [node.body]))));
  return outer.define(name, `defineMacro(${quote(name)}, ${body}, ${unit.helper(node)}, template, context)`, {
    exported: true,
  });
}

/** The body of a `call` block: a macro that also sees the variables around it. */
export function caller(node: NodeOf<'Caller'>, outer: LexicalScope): string {
  // Within the body, `caller` is a keyword that it was called with.
  if (node.args.children.length === 0 && !descendants(node.body).some((one) => isName(one, 'caller')))
    return `${outer.unit.helper(makeCaller)}(${bodyFunction(node.body, outer)}, context)`;
  const body = outer.closure(parameters, macroBody(node, outer.inner('caller', [node.body])), node);
  return `makeMacro("caller", ${body}, context)`;
}

function macroBody(node: NodeOf<'Macro' | 'Caller'>, scope: LexicalScope): string {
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
  const body = scope.coroutineBody(node.body);
  return scope.declarations + bindings.join('') + body;
}
