import { cacheTagName } from '../cache-tag.js';
import type { Node, NodeOf } from '../syntax.js';
import { readsOtherVariables } from './certainty.js';
import { expression, list, unsettled } from './expressions.js';
import { loop } from './loops.js';
import { macro } from './macros.js';
import { append, routine, settled } from './routine.js';
import type { Scope } from './scope.js';
import { quote } from './unit.js';

/** Code that runs a tag, or prints text. */
export function statement(node: Node, scope: Scope): string {
  const { unit } = scope;
  switch (node.typename) {
    case 'Root':
    case 'NodeList':
      return node.children.map((child) => statement(child, scope)).join('');
    case 'Output':
      return node.children.map((child) => output(child, node, scope)).join('');
    case 'If':
    case 'IfAsync':
      return branch(node, scope, stretch);
    case 'Switch':
      return choice(node, scope, stretch);
    case 'For':
    case 'AsyncEach':
    case 'AsyncAll':
      return loop(node, scope);
    case 'Set':
      return assignedValue(node, scope) + assignments(node, scope);
    case 'Macro':
      return macro(node, scope);
    case 'Block': {
      const code = append(`(${unit.mark(node)}, renderBlock(context, ${quote(node.name.value)}, ${scope.frame}))`);
      // Once a template has a layout, the layout decides where its blocks go.
      return scope.inRoot ? `if (layout === undefined) ${code}` : code;
    }
    case 'Extends':
      if (!scope.inRoot) unit.fail('`extends` cannot stand in a block or a macro', node);
      return `context.inherit(layout = ${templateOf(node, scope)});\nextendsAt = at;\n`;
    case 'Include':
      return append(`include(${templateOf(node, scope)}, context, ${scope.frame})`);
    case 'Import':
      return scope.define(unit.nameOf(node.target), exportsOf(templateOf(node, scope), node, scope));
    case 'FromImport':
      return fromImport(node, scope);
    case 'CallExtension':
    case 'CallExtensionAsync':
      return customTag(node, scope);
    default:
      return unit.fail(`The renderer cannot compile a ${node.typename} node here`, node);
  }
}

/** As `statement`, for code that may not run: a branch, or a loop's body. */
export function stretch(node: Node, scope: Scope): string {
  return scope.unit.stretch(scope.stepsIn(node), false, () => statement(node, scope));
}

/** As `statement`, for the whole body of a routine. */
export function routineBody(node: Node, scope: Scope): string {
  return scope.unit.stretch(scope.stepsIn(node), true, () => statement(node, scope));
}

type Generate = (node: Node, scope: Scope) => string;

export function branch(node: NodeOf<'If' | 'IfAsync'>, scope: Scope, body: Generate): string {
  const taken = `if (${expression(node.cond, scope)}) {\n${body(node.body, scope)}}`;
  return node.else_ ? `${taken} else {\n${body(node.else_, scope)}}\n` : `${taken}\n`;
}

export function choice(node: NodeOf<'Switch'>, scope: Scope, body: Generate): string {
  const subject = expression(node.expr, scope);
  // A case with nothing at all in it falls through to the next.
  const cases = node.cases.map(
    (one) =>
      `case ${expression(one.cond, scope)}:\n${body(one.body, scope)}${one.body.children.length ? 'break;\n' : ''}`,
  );
  return `switch (${subject}) {\n${cases.join('')}${node.default ? `default:\n${body(node.default, scope)}` : ''}}\n`;
}

function output(node: Node, tag: Node, scope: Scope): string {
  if (node.typename === 'TemplateData') return node.value ? `out += ${quote(node.value)};\n` : '';
  const { autoescape, throwOnUndefined } = scope.unit.environment.opts;
  const value = throwOnUndefined
    ? `required(${expression(node, scope)}, ${scope.unit.mark(tag)})`
    : unsettled(node, scope);
  return append(`${autoescape ? 'escaped' : 'unescaped'}(${value}, context)`);
}

/** Code that leaves the value of a `set` in `v`. */
export function assignedValue(node: NodeOf<'Set'>, scope: Scope): string {
  if (!node.body) return `v = ${expression(node.value as Node, scope)};\n`;
  return `{\nlet out = '';\n${statement(node.body.body, scope)}v = out;\n}\n`;
}

export function assignments(node: NodeOf<'Set'>, scope: Scope): string {
  return node.targets.map((target) => scope.write(scope.unit.nameOf(target))).join('');
}

type Importing = NodeOf<'Import' | 'FromImport'>;

function templateOf(node: NodeOf<'Extends' | 'Include'> | Importing, scope: Scope): string {
  const optional = node.typename === 'Include' && node.ignoreMissing === true;
  const name = expression(node.template, scope);
  return settled(`context.run.find(${name}, template, ${optional}, ${scope.unit.mark(node)})`);
}

function exportsOf(template: string, node: Importing, scope: Scope): string {
  return settled(`importFrom(${template}, context, ${node.withContext === true}, ${scope.frame})`);
}

function fromImport(node: NodeOf<'FromImport'>, scope: Scope): string {
  const { unit } = scope;
  const [source, exported] = [scope.local(), scope.local()];
  const load = `${exported} = ${exportsOf(`${source} = ${templateOf(node, scope)}`, node, scope)};\n`;
  const names = node.names.children.map((child) => {
    const [name, alias] = child.typename === 'Pair' ? [child.key, child.value] : [child, child];
    const value = `pick(${exported}, ${quote(unit.nameOf(name))}, ${source}, ${unit.mark(name)})`;
    return scope.define(unit.nameOf(alias), settled(value));
  });
  return load + names.join('');
}

function customTag(node: NodeOf<'CallExtension' | 'CallExtensionAsync'>, scope: Scope): string {
  const { unit } = scope;
  if (!('children' in node.args)) return unit.fail('A custom tag must pass its arguments as a NodeList', node.args);
  const args = list(node.args as NodeOf<'NodeList'>, scope);
  // Nunjucks gives the tag itself no position; its arguments or its first body stand next to it.
  const [firstBody] = node.contentArgs;
  const opening = firstBody && 'children' in firstBody ? firstBody.children[0] : undefined;
  const place = unit.mark(node.args.lineno === undefined ? (opening ?? node) : node.args);
  const bodies = node.contentArgs.map((body) => (body ? routine('', routineBody(body, scope)) : 'null'));
  if (node.extName === cacheTagName) {
    const facts = `${unit.places.length}, ${readsOtherVariables(firstBody as Node, node.args)}`;
    return append(`renderFragment(template, ${facts}, [${args}], ${bodies[0]}, context, ${place})`);
  }
  const tag = unit.hoist(
    quote({ name: node.extName, method: node.prop, async: node.typename === 'CallExtensionAsync' }),
  );
  const print = unit.environment.opts.autoescape && node.autoescape !== false ? 'escaped' : 'unescaped';
  return append(`${print}(callTag(${tag}, [${args}], [${bodies.join(', ')}], context, ${place}), context)`);
}
