import { unlessOurPage } from '../runtime/context.js';
import { jinjaConstant, jinjaConstants, jinjaSlice } from '../runtime/jinja.js';
import { askSlot } from '../runtime/slots.js';
import { descendants, isName, type List, type Node, type NodeOf } from '../syntax.js';
import { extensionName } from '../tags/tag.js';
import { quote } from './compilation.js';
import { coroutine, proxyMemoOf, settled } from './coroutine.js';
import { frameKey, type LexicalScope } from './scope.js';

const operators = { Or: '||', And: '&&', Sub: '-', Mul: '*', Div: '/', Mod: '%', Not: '!', Neg: '-', Pos: '+' };

/** Under these an unknown name is a question, not a mistake. */
const tolerantFilters = new Set(['default', 'd']);
const tolerantTests = new Set(['defined', 'undefined']);

const mayWait = new Set(['LookupVal', 'FunCall', 'Filter', 'Capture', 'In']);
const mayBeList = new Set(['Symbol', 'LookupVal', 'FunCall', 'Filter', 'Group', 'Array', 'InlineIf']);

/**
 * Code for an expression's settled value. Operators get no brackets of their own: Nunjucks adds none either, so
 * JavaScript's precedence, and not the tree's shape, is what existing templates rely on.
 */
export function expression(node: Node, scope: LexicalScope, optional = false): string {
  if (node.typename === 'Symbol')
    return whole(
      node,
      scope,
      scope.read(node.value, () => settled(variable(node, scope), node.value)),
    );
  const code = unsettled(node, scope, optional);
  return mayWait.has(node.typename) ? settled(code) : code;
}

/** As `expression`, where only the truth of the value counts. */
export function condition(node: Node, scope: LexicalScope): string {
  const note = (part: Node): void => {
    scope.unit.tested.add(part);
    if (part.typename === 'And' || part.typename === 'Or') [part.left, part.right].forEach(note);
    else if (part.typename === 'Not') note(part.target);
    else if (part.typename === 'Group') part.children.forEach(note);
  };
  note(node);
  return expression(node, scope);
}

/** Code for an expression whose value may still be a promise, for a caller that would have to check anyway. */
export function unsettled(node: Node, scope: LexicalScope, optional = false): string {
  const { unit } = scope;
  const of = (child: Node): string => expression(child, scope);
  switch (node.typename) {
    case 'Literal':
    case 'TemplateData':
      return typeof node.value === 'string' ? quote(node.value) : String(node.value);
    case 'Symbol':
      return whole(
        node,
        scope,
        scope.read(node.value, () => variable(node, scope)),
      );
    case 'Group':
    case 'NodeList':
      if (node.children.length === 0) unit.fail('These brackets are empty', node);
      return `(${node.children.map((child) => expression(child, scope, optional)).join(', ')})`;
    case 'Array':
      return `[${list(node, scope)}]`;
    case 'Dict':
      return `{${pairs(node, scope).join(', ')}}`;
    case 'KeywordArgs':
      return `{${[...pairs(node, scope), '__keywords: true'].join(', ')}}`;
    case 'LookupVal':
      return lookup(node, scope, optional);
    case 'FunCall':
      return call(node, scope, optional);
    case 'Filter':
      return filter(node, scope);
    case 'Is':
      return test(node, scope);
    case 'In':
      return `contains(${of(node.left)}, ${of(node.right)}, context, ${unit.mark(node)})`;
    case 'InlineIf':
      return `(${condition(node.cond, scope)} ? ${of(node.body)} : ${node.else_ ? of(node.else_) : '""'})`;
    case 'Add':
      return `${operand(node.left, scope)} + ${operand(node.right, scope)}`;
    case 'Concat':
      return `${operand(node.left, scope)} + "" + ${operand(node.right, scope)}`;
    case 'Or':
    case 'And':
      return `${of(node.left)} ${operators[node.typename]} ${of(node.right)}`;
    case 'Sub':
    case 'Mul':
    case 'Div':
    case 'Mod':
      return `${operand(node.left, scope)} ${operators[node.typename]} ${operand(node.right, scope)}`;
    case 'FloorDiv':
      return `Math.floor(${operand(node.left, scope)} / ${operand(node.right, scope)})`;
    case 'Pow':
      return `Math.pow(${operand(node.left, scope)}, ${operand(node.right, scope)})`;
    case 'Not':
    case 'Neg':
    case 'Pos':
      return `${operators[node.typename]} ${of(node.target)}`;
    case 'Compare':
      return comparison(node, scope);
    case 'Caller':
      return unit.generators.caller(node, scope);
    case 'Capture':
      return `context.run.start(${coroutine('', scope.coroutineBody(node.body))}())`;
    default:
      return unit.fail(`The renderer cannot compile a ${node.typename} node here`, node);
  }
}

export function list(node: List, scope: LexicalScope): string {
  return node.children.map((child) => expression(child, scope)).join(', ');
}

function pairs(node: NodeOf<'Dict' | 'KeywordArgs'>, scope: LexicalScope): string[] {
  return node.children.map(({ key, value }) => {
    const named = key.typename === 'Symbol' || (key.typename === 'Literal' && typeof key.value === 'string');
    if (!named) return scope.unit.fail('Dict keys must be strings or names', key);
    return `${quote(key.value)}: ${expression(value, scope)}`;
  });
}

function comparison({ expr, ops }: NodeOf<'Compare'>, scope: LexicalScope): string {
  const sides = [expr, ...ops.map((op) => op.expr)];
  const loose = ops.some(({ type }) => type === '==' || type === '!=');
  const isText = (side: Node): boolean => side.typename === 'Literal' && typeof side.value === 'string';
  const coerces = ops.some(({ type }) => /[<>]/.test(type)) || (loose && sides.some(isText));
  const code = (side: Node): string => {
    if (coerces) return operand(side, scope, 'comparable');
    return mayBeList.has(side.typename) ? `identityOf(${expression(side, scope)})` : expression(side, scope);
  };
  return code(expr) + ops.map((op) => ` ${op.type} ${code(op.expr)}`).join('');
}

/** An operator turns an array into text, so the promises inside it must settle first. */
function operand(node: Node, scope: LexicalScope, prepare = 'printable'): string {
  if (!mayBeList.has(node.typename)) return expression(node, scope);
  return settled(`${prepare}(${unsettled(node, scope)}, context)`);
}

// Each name gets a small function of its own, here and in `lookup`, so that V8 caches the property's position.
function variable(node: NodeOf<'Symbol'>, scope: LexicalScope, called = false): string {
  const name = quote(node.value);
  const constant = jinjaConstants.has(node.value)
    ? `${scope.unit.helper(jinjaConstant)}(${name}, context)`
    : 'undefined';
  const read = scope.unit.hoist(`(frame, context) => {
let value;
for (; frame !== undefined; frame = frame.up) if ((value = frame[${frameKey(node.value)}]) !== undefined) return value;
if ((value = context.variables[${name}]) !== undefined) return value;
if ((value = context.run.shared[${name}]) !== undefined) return value;
if ((value = context.global(${name}, template, ${called})) !== undefined) return value;
return ${node.value === 'renderCtx' ? 'template.renderCtx' : constant};
}`);
  return `${read}(${scope.seesFrame ? 'frame' : 'undefined'}, context, ${scope.unit.mark(node)})`;
}

/** The nodes that stand before a dot. */
const subjects = new WeakSet<Node>();

function whole(node: NodeOf<'Symbol'>, scope: LexicalScope, code: string): string {
  return node.value === 'page' && !subjects.has(node) ? `${scope.unit.helper(unlessOurPage)}(${code}, context)` : code;
}

function lookup(node: NodeOf<'LookupVal'>, scope: LexicalScope, optional: boolean): string {
  const { unit } = scope;
  if (!node.val) unit.fail('These brackets are empty', node);
  subjects.add(node.target);
  const target = expression(node.target, scope, optional);
  if (node.val.typename === 'Slice') {
    const bounds = [node.val.start, node.val.stop, node.val.step].map((bound) => expression(bound, scope));
    return `${unit.helper(jinjaSlice)}(${target}, [${bounds.join(', ')}], context, ${unit.mark(node.val)})`;
  }
  return lookupIn(target, node, scope, optional);
}

/** Code for a variable that stands before a dot. Its value may be a promise. */
export function subjectOf(node: NodeOf<'Symbol'>, scope: LexicalScope): string {
  subjects.add(node);
  return unsettled(node, scope);
}

/** Code that looks the node's key up in `target`, which is code for a settled value. */
export function lookupIn(target: string, node: NodeOf<'LookupVal'>, scope: LexicalScope, optional: boolean): string {
  const { unit } = scope;
  const key = expression(node.val, scope);
  if (unit.tested.has(node) && isSlot(node)) {
    return `${unit.helper(askSlot)}(${target}, ${key}, ${optional}, ${unit.mark(node.val)})`;
  }
  if (node.val.typename !== 'Literal') return `read(${target}, ${key}, ${optional}, ${unit.mark(node.val)})`;
  const memo = node.target.typename === 'Symbol' && proxyMemoOf(node.target.value);
  const read = unit.hoist(`(object, context) => {
if (object === undefined || object === null) return undefined;
${memo ? `if (object === ${memo}.proxy) return ${memo}.reader[member](${key}, undefined, ${optional});` : ''}
const reader = object[behindProxy];
if (reader === undefined)
  return object[member] === undefined ? bound(object[${key}], object) : object[member](${key}, undefined, ${optional});
${memo ? `${memo}.proxy = object;\n${memo}.reader = reader;` : ''}
return reader[member](${key}, undefined, ${optional});
}`);
  return `${read}(${target}, context, ${unit.mark(node.val)})`;
}

function call(node: NodeOf<'FunCall'>, scope: LexicalScope, optional: boolean): string {
  const { unit } = scope;
  const callee = node.name;
  if (callee.typename === 'Symbol' && callee.value === 'super' && scope.block !== undefined) {
    return `(${unit.mark(callee)}, inherited ??= renderSuper(context, template, ${quote(scope.block)}, frame))`;
  }
  const rest = (place: Node): string =>
    `[${argumentsOf(node, scope)}], ${quote(label(callee))}, context, ${unit.mark(place)}`;
  if (callee.typename === 'Symbol') {
    // The renderer's own two functions read nothing from the context, and a page calls them for every row.
    const how = callee.value === 'renderCtx' || callee.value === 'caller' ? 'call' : 'callGlobal';
    return `${how}(${scope.read(callee.value, () => settled(variable(callee, scope, true), callee.value))}, ${rest(callee)})`;
  }
  if (callee.typename !== 'LookupVal') return `callGlobal(${expression(callee, scope)}, ${rest(callee)})`;
  const target = expression(callee.target, scope);
  return `callMethod(${target}, ${expression(callee.val, scope)}, ${optional}, ${rest(callee.val)})`;
}

/** The parser makes the body of a `call` block the last keyword. A partial gets that body's slots as one more. */
function argumentsOf({ name, args }: NodeOf<'FunCall'>, scope: LexicalScope): string {
  const keywords = args.children.at(-1);
  if (!isName(name, 'renderCtx') || keywords?.typename !== 'KeywordArgs') return list(args, scope);
  const body = keywords.children.at(-1)?.value;
  const slots = body?.typename === 'Caller' && scope.unit.generators.slots(body, scope);
  if (!slots) return list(args, scope);
  const taken = keywords.children.find(({ key }) => isName(key, 'slots'));
  if (taken) scope.unit.fail('A call that has slot tags cannot pass a local named slots too', taken.key);
  const positional = args.children.slice(0, -1).map((arg) => expression(arg, scope));
  return [...positional, `{${pairs(keywords, scope).join(', ')}, slots: ${slots}, __keywords: true}`].join(', ');
}

const isSlot = (node: Node): boolean => node.typename === 'LookupVal' && isName(node.target, 'slots');

/** How an error names what the template tried to call. */
function label(node: Node): string {
  if (node.typename === 'Symbol' || node.typename === 'Literal') return String(node.value);
  if (node.typename === 'LookupVal') return `${label(node.target)}["${label(node.val)}"]`;
  return node.typename === 'FunCall' ? `the return value of (${label(node.name)})` : '--expression--';
}

function filter(node: NodeOf<'Filter'>, scope: LexicalScope): string {
  const name = node.name.value;
  const stack = descendants(node.args).find((one) => Reflect.get(one, 'extName') === extensionName('stack'));
  if (stack) scope.unit.fail('A stack is filled last, so a filter cannot see it. Filter what is pushed', stack);
  const args = node.args.children.map((arg, index) => expression(arg, scope, index === 0 && tolerantFilters.has(name)));
  const apply = scope.unit.hoist(`filterNamed(${quote(name)})`);
  return `${apply}([${args.join(', ')}], context, ${scope.unit.mark(node)})`;
}

function test(node: NodeOf<'Is'>, scope: LexicalScope): string {
  const [named, args] =
    node.right.typename === 'FunCall' ? [node.right.name, node.right.args.children] : [node.right, []];
  // `is none` and `is null` reach us as a literal.
  const name = named.typename === 'Literal' ? String(named.value) : scope.unit.nameOf(named);
  if (tolerantTests.has(name)) scope.unit.tested.add(node.left);
  if (tolerantTests.has(name) && isSlot(node.left)) {
    return `(${expression(node.left, scope, true)} ${name === 'defined' ? '!==' : '==='} undefined)`;
  }
  const values = [expression(node.left, scope, tolerantTests.has(name)), ...args.map((arg) => expression(arg, scope))];
  return `${settled(`applyTest(${quote(name)}, [${values.join(', ')}], context, ${scope.unit.mark(named)})`)} === true`;
}
