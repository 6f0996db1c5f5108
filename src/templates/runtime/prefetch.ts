import type { Path, PrefetchPlan, VariablePath } from '../prefetch-plan.js';
import { behindProxy, isLazyList, items, type MaybeProxy, member, onlyLoads, type Preloadable } from '../protocol.js';
import type { Template } from '../template.js';
import { templateWithBlock } from './composition.js';
import type { Context, Frame } from './context.js';
import { holdFailure, type Run } from './run.js';

/**
 * Called when a template is about to wait. It starts the reads that are certain to come, so that they load meanwhile.
 * A render that never waits never gets here, and so runs its exposures in reading order.
 */
export function prefetch<Pending>(
  pending: Pending,
  plan: PrefetchPlan | undefined,
  template: Template,
  context: Context,
  frame: Frame | undefined,
  itemName: string | undefined,
  item: unknown,
): Pending {
  if (plan !== undefined && !context.run.followed.has(plan.paths))
    startReads(plan, template, context, frame, itemName, item);
  return pending;
}

function startReads(
  plan: PrefetchPlan,
  template: Template,
  context: Context,
  frame: Frame | undefined,
  itemName: string | undefined,
  item: unknown,
): void {
  const { run, variables } = context;
  const isOurCtx = !run.ctxRebound && (variables.ctx ?? run.shared.ctx) === run.shared.ctx && !variables.renderCtx;
  for (let region: PrefetchPlan | undefined = plan; region; region = region.outer) {
    if (run.host && isOurCtx) follow(region, template, context.inheritance, run);
    if (run.followed.has(region.paths)) continue;
    // The first row is enough, since it loads an association for all.
    run.followed.add(region.paths);
    for (const path of region.paths) {
      if (!path.isItem) preload(() => given(path, frame, context), path);
      else if (path.variable === itemName) preload(() => item, path);
    }
  }
}

function given({ variable }: VariablePath, innermost: Frame | undefined, { variables }: Context): unknown {
  for (let frame = innermost; frame; frame = frame.up) {
    if (frame[`$${variable}`] !== undefined) return frame[`$${variable}`];
  }
  // A getter would run if it were read.
  return Object.getOwnPropertyDescriptor(variables, variable)?.value;
}

/** Any failure comes up again where the template reads. */
function preload(start: () => unknown, path: Path): void {
  try {
    holdFailure(walk(start(), path, 0));
  } catch {}
}

/** Goes along a path for as long as that does nothing but load. */
function walk(value: unknown, path: Path, index: number): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  const reader = ((value as MaybeProxy)[behindProxy] ?? value) as Partial<Preloadable>;
  if (reader instanceof Promise) return reader.then((settled) => walk(settled, path, index));
  const name = path.names[index];
  if (name === undefined) return path.loops && isLazyList(reader) ? reader[items]() : undefined;
  return reader[onlyLoads]?.(name) ? walk(reader[member]?.(name), path, index + 1) : undefined;
}

function follow(plan: PrefetchPlan | undefined, template: Template, inheritance: readonly Template[], run: Run): void {
  if (!plan || run.followed.has(plan)) return;
  run.followed.add(plan);
  for (const step of plan.steps) {
    if ('read' in step) {
      preload(() => run.host?.anticipate(step.read), step);
    } else if ('block' in step || 'inherited' in step) {
      const [name, first] = 'block' in step ? [step.block, 0] : [step.inherited, inheritance.indexOf(template) + 1];
      const owner = templateWithBlock(inheritance, name, first);
      if (owner) follow(owner.whole.blockPlans.get(name), owner, inheritance, run);
    } else {
      const next = compiledOrNothing(
        run,
        'layout' in step ? step.layout : step.template,
        template,
        'partial' in step && step.partial,
      );
      if (next) follow(next.whole.plan, next, 'layout' in step ? [...new Set([...inheritance, next])] : [next], run);
    }
  }
}

/** A template that is missing or broken fails where it is used, and one that is still loading is left for then. */
function compiledOrNothing(run: Run, name: string, from: Template, short: boolean): Template | undefined {
  try {
    const found = run.templates.find(name, { run: run.id, from, short, optional: true });
    holdFailure(found);
    return found instanceof Promise || !found?.whole ? undefined : found;
  } catch {
    return undefined;
  }
}
