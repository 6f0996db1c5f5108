import { append, coroutine } from '../compiler/coroutine.js';
import type { LexicalScope } from '../compiler/scope.js';
import type { Context, Frame, Variables } from '../runtime/context.js';
import type { Coroutine } from '../runtime/run.js';
import { descendants, type List, type Node } from '../syntax.js';
import type { Template } from '../template.js';
import type { BuiltInTag } from './tag.js';

/** One use of `{% defer %}`, as the renderer hands it to the response. */
export interface DeferredPart {
  readonly template: Template;
  /** Whether it can be rendered after the template around it has moved on. */
  readonly movable: boolean;
  readonly body: () => Coroutine;
  readonly placeholder: () => Coroutine;
}

/** `{% defer %}…{% placeholder %}…{% enddefer %}` */
export const deferTag: BuiltInTag = {
  name: 'defer',
  sections: ['defer', 'placeholder'],
  compile({ node, args, bodies, place }, scope) {
    const { unit } = scope;
    if (args.children.length > 0) unit.fail('`defer` takes no arguments', node);
    const [body, placeholder] = bodies as [List, List | null];
    const names = ['context', ...scope.identifiers()];
    const copies = names.map((name) => `${unit.helper(copierFor(name))}(${name})`);
    // The body runs later, and must see the variables as they are here.
    const detached = `((${names.join(', ')}) => ${functionFor(body, scope)})(${copies.join(', ')})`;
    const part = `{ template, movable: ${!runsCallersCode(body)}, body: ${detached}, placeholder: ${functionFor(placeholder, scope)} }`;
    return append(`${unit.helper(defer)}(${part}, context, ${place})`);
  },
};

/** `caller` and `slots` read the variables of the calling template, which cannot be copied from here. */
function runsCallersCode(body: Node): boolean {
  const nodes = descendants(body);
  // The parser gives a `call` block's own body that name too.
  const labels = new Set(nodes.map((node) => ('key' in node ? node.key : node.typename === 'Caller' && node.name)));
  return nodes.some(
    (node) => node.typename === 'Symbol' && (node.value === 'caller' || node.value === 'slots') && !labels.has(node),
  );
}

function functionFor(code: List | null, outer: LexicalScope): string {
  if (!code) return coroutine('', '');
  const scope = outer.inner('caller', [code]);
  const statements = scope.coroutineBody(code);
  return coroutine('', scope.declarations + statements);
}

const copierFor = (name: string) =>
  name === 'context' ? copyContext : name.startsWith('frame') ? copyFrame : copyLoop;

/** `loop` is one object, which each turn changes. */
function copyLoop(value: unknown): unknown {
  return typeof value === 'object' && value !== null && Object.hasOwn(value, 'revindex0') ? { ...value } : value;
}

function copyFrame(frame: Frame | undefined): Frame | undefined {
  return frame && { ...frame, up: copyFrame(frame.up), ...(frame.$loop ? { $loop: copyLoop(frame.$loop) } : {}) };
}

function copyContext(context: Context): Context {
  const [template, ...layouts] = context.inheritance;
  const variables: Variables = { ...context.variables };
  if ('loop' in variables) variables.loop = copyLoop(variables.loop);
  const copy = context.borrow(template as Template, variables);
  copy.inheritance.push(...layouts);
  return copy;
}

/** In a mail, a cached fragment or another deferred part, the tag is just its body. */
function defer(part: DeferredPart, { run, plainText }: Context): string | Promise<string> {
  return run.onDefer && run.stacks.inPage && !plainText ? run.onDefer(part) : run.start(part.body());
}
