import type { ParameterizedContext } from 'koa';
import { exchangeOf } from '../../context/construction.js';
import { exposureOf } from '../../context/exposure.js';
import { retryConflicts, safeRetries } from '../../records/transactions/contention.js';
import type { Controller, ControllerClass } from '../controller.js';
import { hooksOf } from '../hooks.js';
import { customClassesOf } from '../validate-controller.js';

/** Runs `attempt`, and after a deadlock runs it again with a new controller, where that is safe or asked for. */
export async function withRetries(
  first: Controller,
  instantiate: () => Controller,
  attempt: (controller: Controller) => Promise<void>,
): Promise<Controller> {
  const { request, loads } = first[exchangeOf];
  const reset = markResponse(request.koa);
  let controller: Controller | undefined;
  function next(): Promise<void> {
    if (controller) reset();
    controller = controller ? instantiate() : first;
    return attempt(controller);
  }
  await retryConflicts(loads.db, next, (retries) => retries < retriesFor(first, request.route.action));
  return controller ?? first;
}

function retriesFor(controller: Controller, action: string): number {
  const { transactions } = controller.constructor as ControllerClass;
  const asked = typeof transactions === 'object' ? transactions.retries : undefined;
  return asked ?? (runsOwnCode(controller, action) ? 0 : safeRetries);
}

/** Any hook or method of the application's may have an effect that a rollback does not undo. */
function runsOwnCode(controller: Controller, action: string): boolean {
  return (
    hooksOf(controller, action).some(({ when }) => when !== 'afterCommit') ||
    customClassesOf(controller.constructor as ControllerClass).some(
      ({ prototype }) => Reflect.ownKeys(prototype).length > 1,
    ) ||
    Object.values(controller).some((field) => typeof field === 'function' && !exposureOf(field))
  );
}

/** Gives a function that puts the status, the headers and the body back as they are now. */
function markResponse(koa: ParameterizedContext): () => void {
  const { res, response } = koa;
  const { statusCode, statusMessage } = res;
  const headers = res.getHeaders();
  // Koa's setters would take the status for a chosen one.
  const { _body, _explicitStatus, _explicitNullBody } = response as unknown as Record<string, unknown>;
  return () => {
    for (const name of res.getHeaderNames()) res.removeHeader(name);
    koa.set(headers as Record<string, string>);
    Object.assign(res, { statusCode, statusMessage });
    Object.assign(response, { _body, _explicitStatus, _explicitNullBody });
  };
}
