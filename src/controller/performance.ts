import { exchangeOf } from '../context/construction.js';
import { type Exposure, exposureOf } from '../context/exposure.js';
import { selects } from '../naming/selection.js';
import { answerOf } from './answer.js';
import type { Controller } from './controller.js';
import { actionMethod } from './declarations.js';
import { Hook } from './hooks.js';

/** Runs a controller's own code: before hooks, eager exposures, the action's method, after hooks. */
export async function perform(controller: Controller, action: string, eagerView: boolean): Promise<void> {
  const answer = controller[answerOf];
  const fields = Object.values(controller);
  const hooks = fields.filter((field): field is Hook => field instanceof Hook && selects(field.options, action));

  for (const hook of hooks) {
    if (hook.when !== 'before') continue;
    await hook.run.call(controller);
    answer.stopped = answer.given;
    if (answer.stopped) return;
  }

  if (eagerView) fields.push(...Object.values(controller[exchangeOf].view));
  const eager = fields.filter((field) => exposureOf(field)?.isEagerFor(action));
  if (eager.length > 0) await Promise.all(eager.map(async (entry) => (exposureOf(entry) as Exposure).read([])));

  const method = actionMethod(controller, action);
  if (method) await method.call(controller);
  for (const hook of hooks) if (hook.when === 'after' && !answer.refused) await hook.run.call(controller);
}

const refusal = Symbol('refusal');

/** As `perform`, in one transaction. A refused write rolls back too, with all that its hooks wrote. */
export async function performAtomically(controller: Controller, action: string, eagerView: boolean): Promise<void> {
  const { records } = controller[exchangeOf];
  try {
    await records.transaction(async () => {
      await perform(controller, action, eagerView);
      if (controller[answerOf].refused) throw refusal;
    });
  } catch (error) {
    if (error !== refusal) throw error;
  }
  // Code may have written through `this.db`, which relations do not notice.
  records.refresh();
}
