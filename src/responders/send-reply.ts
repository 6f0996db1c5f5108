import { Readable } from 'node:stream';
import { selects } from '../declarations/selection.js';
import { undecorate } from '../decorators/decorator.js';
import { notFound } from '../errors/resources.js';
import { invalidRecord, staleRecord } from '../errors/responders.js';
import { isStale, Model, type Records } from '../records/index.js';
import { stateOf } from '../records/model.js';
import { isSafe } from '../requests/body.js';
import { fieldErrorsOf } from '../sources/reflection.js';
import type { BlockChoice } from '../templates/runtime/composition.js';
import { dataTemplateOf } from './format-templates.js';
import type { Body } from './formats/format.js';
import { isPlain, payloadOf } from './payload.js';
import { type PendingResponse, responseKey, responseOf } from './pending-response.js';
import { sendProblem } from './problems.js';
import type { Reply, Responder } from './reply.js';
import { sendPage, sendRedirect, urlOf } from './send-page.js';
import { isList } from './serialiser.js';
import { begun } from './streaming.js';

const isStaleRecord = (record: unknown): boolean => record instanceof Model && isStale(record);

/** A POST that names no existing record. */
export const isCreation = ({ koa, page, value }: Reply): boolean =>
  koa.method === 'POST' && (page.action === 'create' || (page.id === null && !isList(value)));

/** A class, since V8 keeps an object literal's getter, and all that it can reach, until the next full collection. */
class LazyRecords {
  readonly #loads: { readonly records: Records };

  constructor(loads: { readonly records: Records }) {
    this.#loads = loads;
  }

  get records(): Records {
    return this.#loads.records;
  }
}

/** An action of the application's own may only have looked a record up, or have none to show. */
function hasCreated(reply: Reply): boolean {
  if (!isCreation(reply)) return false;
  if (reply.page.action === 'create') return true;
  const record = undecorate(reply.value);
  return record instanceof Model ? stateOf(record).inserted === true : !isPlain(reply);
}

/** The reply to what `respondWith()` has planned, once its value is there. */
export async function replyTo(response: PendingResponse, loads: { readonly records: Records }): Promise<Reply> {
  const { value: pending, errors, responders, ...options } = response.planned ?? {};
  const { status = response.status } = options;
  const value = await pending;
  const record = undecorate(value);
  return Object.assign(new LazyRecords(loads), options, {
    [responseKey]: response,
    koa: response.koa,
    page: response.view.page,
    h: response.view.h,
    value,
    status: status ?? (isStaleRecord(record) ? 409 : undefined),
    decorate: options.decorate ?? response.decoratorFor?.(value),
    errors: errors && Object.keys(errors).length > 0 ? errors : fieldErrorsOf(record),
    isPage: !response.representation.format.write,
  });
}

/** Sends it in the format that the request asked for, by way of the responders. */
export function sendReply(reply: Reply, stack: readonly Responder[], block: BlockChoice | undefined): Promise<void> {
  const responders = stack.filter((responder) => selects(responder, reply.page.action));
  const step = async (index: number): Promise<void> => {
    const responder = responders[index];
    if (responder) await responder.respond(reply, () => step(index + 1));
    else await (reply.isPage ? answerBrowser(reply, block) : answerClient(reply));
  };
  return step(0);
}

function answerBrowser(reply: Reply, block: BlockChoice | undefined): Promise<void> | void {
  const response = responseOf(reply);
  const { koa, errors, template, status, location } = reply;
  if (errors) response.invalid = { value: undecorate(reply.value), errors };
  if (isSafe(koa)) return sendPage(response, template, { status, block });
  if (!errors || (koa.method === 'DELETE' && !template)) return sendRedirect(response, location ?? 'back');
  return sendPage(response, template ?? (isCreation(reply) ? 'new' : 'edit'), { status: status ?? 422, block });
}

export const isEmpty = ({ koa, value, status }: Reply): boolean =>
  value === undefined || value === null || (status ? status === 204 : koa.method === 'DELETE');

/** Whether a client that gets data is told where the new record is. */
export const sendsLocation = (reply: Reply): boolean =>
  reply.location !== 'back' && (reply.status ? reply.status === 201 : hasCreated(reply));

async function answerClient(reply: Reply): Promise<void> {
  const response = responseOf(reply);
  const { koa, h, page, errors, status, location } = reply;
  const { format, contentType, name, style } = response.representation;
  if (errors) {
    const error = Object.assign(
      isStaleRecord(undecorate(reply.value)) ? staleRecord() : invalidRecord(),
      { extensions: { errors } },
      status && { status },
    );
    return sendProblem(koa, error, name, true, style);
  }
  if (isEmpty(reply) && isSafe(koa) && !status) throw notFound(page.resource.name);
  if (location && sendsLocation(reply)) koa.set('Location', encodeLocation(urlOf(h, location)));
  if (isEmpty(reply)) {
    // Koa would send the status's name as a body, and a null body set afterwards would make the status 204.
    koa.body = null;
    koa.status = status ?? 204;
    return;
  }
  const success = status ?? (hasCreated(reply) ? 201 : 200);
  const template = dataTemplateOf(response, reply.template);
  if (template) return sendPage(response, template, { status: success });
  const body = await begun(await (format.write?.(payloadOf(reply)) as Body));
  // Koa 2 leaves the response open after its stream has failed, so the client would wait for the rest.
  if (body instanceof Readable) body.once('error', () => koa.headerSent && koa.res.destroy());
  koa.status = success;
  koa.set('Content-Type', contentType);
  koa.body = body;
}

const encodeLocation = (url: string): string => url.toWellFormed().replace(/[^\x21-\x7e]+/gu, encodeURIComponent);
