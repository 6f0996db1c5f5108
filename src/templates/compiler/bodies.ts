import { resumeLater } from '../runtime/bodies.js';
import type { Node, NodeOf } from '../syntax.js';
import { extensionName } from '../tags/tag.js';
import { quote } from './compilation.js';
import { isPending, prefetching } from './coroutine.js';
import { lookupIn, subjectOf, unsettled } from './expressions.js';
import type { LexicalScope } from './scope.js';

/** Code for a function that takes no arguments, and gives a slot's or a `call` block's text, or a coroutine. */
export function bodyFunction(body: Node, outer: LexicalScope): string {
  const plain = plainBody(body, outer);
  if (plain) return plain;
  const scope = outer.inner('caller', [body]);
  const statements = scope.coroutineBody(body);
  return outer.closure('', scope.declarations + statements, body);
}

function isChain(node: Node): boolean {
  if (node.typename === 'Symbol') return true;
  return node.typename === 'LookupVal' && node.val?.typename === 'Literal' && isChain(node.target);
}

const partsOf = (node: Node): Node[] =>
  node.typename === 'NodeList' || node.typename === 'Output' ? node.children.flatMap(partsOf) : [node];

const isSlotTag = (node: Node): boolean => node.typename === 'CallExtension' && node.extName === extensionName('slot');

/**
 * A body is often only text and `{{ post.title }}`, which take less time than making a generator does. Such a one is a
 * plain function. Where it meets a promise, it gives a coroutine that calls it again at that step.
 */
function plainBody(body: Node, scope: LexicalScope): string | undefined {
  const { unit } = scope;
  const parts = partsOf(body);
  const isPlain = parts.every((part) => part.typename === 'TemplateData' || isChain(part) || isSlotTag(part));
  if (!isPlain || unit.environment.opts.throwOnUndefined) return undefined;

  const print = unit.environment.opts.autoescape ? 'escaped' : 'unescaped';
  let steps = 0;
  const waitIf = (test: string): string => `if (${test}) { step = ${++steps}; break; }\ncase ${steps}:\n`;
  const settle = (node: Node): string =>
    node.typename === 'Symbol'
      ? `v = ${subjectOf(node, scope)};\n${waitIf(isPending('v', node.value))}`
      : `${lookup(node as NodeOf<'LookupVal'>)}${waitIf(isPending('v'))}`;
  const lookup = (node: NodeOf<'LookupVal'>): string =>
    `${settle(node.target)}v = ${lookupIn('v', node, scope, false)};\n`;
  const output = (node: Node): string => {
    // A slot prints nothing here, but one that is out of place must be refused.
    if (isSlotTag(node)) return unit.generators.statement(node, scope);
    if (node.typename === 'TemplateData') return node.value ? `out += ${quote(node.value)};\n` : '';
    const value = node.typename === 'LookupVal' ? lookup(node) : `v = ${unsettled(node, scope)};\n`;
    return `${value}v = ${print}(v, context);\n${waitIf("typeof v !== 'string'")}out += v;\n`;
  };

  const code = parts.map(output).join('');
  const { names, values } = scope.capturedBy(`${code} frame`);
  const wait = prefetching(unit.planOf(scope.certainIn(body)));
  const name = unit.hoist(`function body(${names}, step, at, out, v) {
try {
switch (step) {
case 0:
${code}return out;
}
} catch (error) { throw failure(error, places[at]); }
return ${unit.helper(resumeLater)}(${wait}, places[at], body.bind(undefined, ${names}, step, at, out));
}`);
  return `(() => ${name}(${values}, 0, 0, '', undefined))`;
}
