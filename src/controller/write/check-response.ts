import { exchangeOf } from '../../context/construction.js';
import { selects } from '../../declarations/selection.js';
import { messagesIn } from '../../requests/flash.js';
import { checkSession } from '../../requests/sessions.js';
import { dataTemplateOf } from '../../responders/format-templates.js';
import { payloadOf } from '../../responders/payload.js';
import { templateOf, urlOf } from '../../responders/send-page.js';
import { isEmpty, replyTo, sendsLocation } from '../../responders/send-reply.js';
import type { Controller } from '../controller.js';
import { plannedBy, respondersOf } from '../respond.js';

/**
 * Before the commit, throws what sending the response would throw after it: a client that gets an error for a stored
 * write would send it again. Templates and the application's responders run only after the commit.
 */
export async function checkResponse(controller: Controller): Promise<void> {
  const { request, response, loads } = controller[exchangeOf];
  const { koa, route } = request;
  const planned = plannedBy(controller);
  const reply = planned && 'value' in planned ? await replyTo(response, loads) : undefined;
  checkSession(koa, response.messages ?? (reply?.isPage ? messagesIn({ notice: reply.notice }) : undefined));
  if (!planned) return;
  // Reading `whole` compiles the template.
  if (!reply) return void (await templateOf(response, planned.template)).whole;

  // Of the responders that an application lists, only this one is known to send the value as it is.
  if (respondersOf(controller).some((one) => one.name !== 'httpCache' && selects(one, route.action))) return;
  const { isPage, location, errors, template } = reply;
  if (location && (isPage || sendsLocation(reply))) urlOf(reply.h, location);
  if (isPage || isEmpty(reply) || errors || dataTemplateOf(response, template)) return;
  const body = await response.representation.format.write?.(payloadOf(reply));
  if (typeof body === 'string' || Buffer.isBuffer(body)) return;
  for await (const _first of body ?? []) break;
}
