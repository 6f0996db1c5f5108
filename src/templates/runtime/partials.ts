import { invalidOption } from '../../errors/options.js';
import { tooDeep } from '../../errors/templates.js';
import { warnOnce } from '../../errors/warnings.js';
import { markSafe, type SafeString } from '../markup.js';
import type { Template } from '../template.js';
import { type ComponentFactory, Context, type Variables } from './context.js';
import type { Html, Run } from './run.js';

/** `renderCtx()`, from a template and from code. */

/** Renders a component alone, whether or not the application lists it. */
export function renderComponent(
  run: Run,
  template: Template,
  create: ComponentFactory | undefined,
  variables: Variables,
): Html {
  return run.enter(
    template,
    template.whole.root(contextFor(run, template, variables, false, create), { up: undefined }),
  );
}

/** A component's members hide the props of the same name, so that a getter can give one its default. */
export function contextFor(
  run: Run,
  template: Template,
  variables: Variables,
  plainText = false,
  create = template.component,
): Context {
  const context = new Context(run, template, variables, plainText);
  if (!create) return context;
  const component = create(run, variables);
  context.component = component;
  run.expectPromises();
  for (const name in variables) {
    if (name === '__keywords' || name === 'caller' || name === 'slots' || !component.has(name)) continue;
    const { [name]: _hidden, ...others } = context.variables;
    context.variables = others;
  }
  return context;
}

/** A template's `renderCtx()`. A partial sees its locals and the render's shared names, and none of its caller's. */
export function renderPartial(caller: Context, name: unknown, locals: unknown[], from: Template) {
  const { run, plainText } = caller;
  const variables = locals.length > 1 ? merged(locals, from, run) : variablesFrom(locals[0]);
  const { depth } = run;
  const found = run.findShort(name, from);
  if (!(found instanceof Promise)) return asMarkup(partial(run, found, variables, plainText, depth));
  return renderOnceFound(found, caller, variables);
}

function renderOnceFound(found: Promise<Template>, { run, plainText }: Context, variables: Variables) {
  const { depth } = run;
  const pushes = run.stacks.current;
  return found.then((template) =>
    asMarkup(run.stacks.within(pushes, () => partial(run, template, variables, plainText, depth))),
  );
}

const asMarkup = (html: Html) => (typeof html === 'string' ? markSafe(html) : html.then(markSafe));

// Code that renders after an `await` starts at depth 0, so endless recursion through it shows only in how many
// partials are unfinished.
const mostUnfinished = 10_000;

/** A `.txt` template gives a plain string, in which nothing is escaped. */
export async function renderFromCode(run: Run, name: string, locals?: object): Promise<SafeString | string> {
  if (run.unfinished >= mostUnfinished) throw tooDeep(run.templates.options.maxDepth);
  const variables = variablesFrom(locals);
  const { depth, stacks } = run.holding(locals);
  const pushes = stacks.current;
  const found = run.findShort(name);
  const template = found instanceof Promise ? await found : found;
  const render = (): Html => partial(run, template, variables, true, depth);
  const html = stacks.within(pushes, () => stacks.document(render, !template.isText));
  if (typeof html === 'string') return template.isText ? html : markSafe(html);
  run.unfinished++;
  try {
    return template.isText ? await html : markSafe(await html);
  } finally {
    run.unfinished--;
  }
}

function partial(run: Run, template: Template, variables: Variables, mayBeText: boolean, depth: number): Html {
  const context = contextFor(run, template, variables, mayBeText && template.isText);
  return run.enter(template, template.whole.root(context, { up: undefined }), depth);
}

const isLocals = (value: unknown): boolean =>
  value === undefined || (typeof value === 'object' && !Array.isArray(value));

function variablesFrom(locals: unknown): Variables {
  if (!isLocals(locals)) throw invalidOption('renderCtx()', 'locals', locals, 'an object, such as { post: post }');
  if (locals === undefined || locals === null) return {};
  return (locals as object).constructor === Object ? (locals as Variables) : { ...locals };
}

const warnIgnored = warnOnce('W_IGNORED_LOCALS');

/** `renderCtx("card", { post: post }, size=2)`: the later argument wins. */
function merged([first, ...more]: unknown[], from: Template, run: Run): Variables {
  const variables = { ...variablesFrom(first) };
  for (const locals of more) {
    if (isLocals(locals) || run.templates.options.defaults === 2) Object.assign(variables, variablesFrom(locals));
    else
      warnIgnored(from.name, `${from.name} passes renderCtx() a ${typeof locals}, which it ignores. Name it: size=2.`);
  }
  return variables;
}
