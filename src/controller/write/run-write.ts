import { exchangeOf } from '../../context/construction.js';
import { explainContention } from '../../records/transactions/contention.js';
import { untilOutsideQuery } from '../../records/transactions/pool-guard.js';
import { refusedCommitOf } from '../../records/transactions/refused-commit.js';
import type { PendingResponse } from '../../responders/pending-response.js';
import { asError } from '../../responders/problems.js';
import type { Controller } from '../controller.js';
import { hooksOf } from '../hooks.js';
import { checkResponse } from './check-response.js';
import { showRefusedCommit } from './refused-commit.js';
import { withRetries } from './retries.js';

type Run = (controller: Controller) => Promise<void>;

const rollback = Symbol('rollback');

/**
 * Runs an action for a request that writes: its transaction, the commit, then the `afterCommit` hooks. A retry gets a
 * new controller from `instantiate`, so this gives the one whose response is to be sent.
 */
export async function runWrite(instantiate: () => Controller, run: Run): Promise<Controller> {
  const begin = (): Controller => {
    const controller = instantiate();
    controller[exchangeOf].loads.writing = true;
    return controller;
  };
  let controller = begin();
  const { application, request } = controller[exchangeOf];
  const { koa, route } = request;
  try {
    if (route.transactional && application.db)
      controller = await withRetries(controller, begin, (one) => runInTransaction(one, run));
    else await run(controller);
  } catch (error) {
    throw refusedCommitOf(error)?.error ?? (application.db ? explainContention(application.db, error) : error);
  }

  const { response, loads } = controller[exchangeOf];
  for (const hook of succeeded(response) ? hooksOf(controller, route.action) : []) {
    try {
      if (hook.when === 'afterCommit') await hook.run.call(controller);
    } catch (error) {
      koa.app.emit('error', asError(error), koa);
    }
  }
  loads.writing = false;
  return controller;
}

/** An action may also refuse with a status of its own, as in `render('new', { status: 422 })`. */
function succeeded({ stopped, refused, planned, status }: PendingResponse): boolean {
  return !stopped && !refused && (planned?.status ?? status ?? 200) < 400;
}

/** A refused write rolls back too, with all that its hooks wrote. */
async function runInTransaction(controller: Controller, run: Run): Promise<void> {
  const { loads, response } = controller[exchangeOf];
  const { records } = loads;
  try {
    await records.transaction(async () => {
      await run(controller);
      if (response.refused) throw rollback;
      // Code may have written through `this.db`, which relations do not notice.
      records.refresh();
      await untilOutsideQuery(() => checkResponse(controller));
    });
  } catch (error) {
    if (error !== rollback && !showRefusedCommit(controller, error)) throw error;
  }
  records.refresh();
}
