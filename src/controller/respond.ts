import { exchangeOf } from '../context/construction.js';
import { exposureOf } from '../context/exposure.js';
import type { Route } from '../context/route.js';
import { mergeByName } from '../declarations/selection.js';
import { notAcceptable, nothingToSend } from '../errors/responders.js';
import { isSafe } from '../requests/body.js';
import { withBuiltIn } from '../responders/built-in.js';
import { hasFormatTemplate } from '../responders/format-templates.js';
import type { PendingResponse } from '../responders/pending-response.js';
import type { Responder } from '../responders/reply.js';
import { sendPage } from '../responders/send-page.js';
import { replyTo, sendReply } from '../responders/send-reply.js';
import type { BlockChoice } from '../templates/runtime/composition.js';
import { camelCase, isNameFor, pluralize, snakeCase } from '../text/inflection.js';
import type { Controller, ControllerClass } from './controller.js';

type Planned = NonNullable<PendingResponse['planned']>;

/** Sends the response that a controller has planned, or the conventional one. */
export function respond(controller: Controller): Promise<void> | undefined {
  const { request, response, loads } = controller[exchangeOf];
  // Only now is it certain that the transaction has been committed.
  if (response.messages) response.visitor.flash.keep(response.messages);
  const planned = plannedBy(controller);
  if (!planned) return undefined;

  const { template, status = response.status } = planned;
  checkOffered(response, request.route, template);
  const block = blockAskedFor(response, request.route.controller as ControllerClass);
  if (!('value' in planned)) return sendPage(response, template, { status, block: planned.block ?? block });
  const stack = withBuiltIn(respondersOf(controller));
  return replyTo(response, loads).then((reply) => sendReply(reply, stack, block));
}

/** What is left to send: nothing, if the controller has completed the response itself. */
export function plannedBy(controller: Controller): Planned | undefined {
  const { response } = controller[exchangeOf];
  if (!response.planned && !response.stopped && !response.complete) response.planned = conventional(controller);
  return response.planned;
}

/** The application's responders, the controller's, and those that `respondWith()` got. */
export function respondersOf({ [exchangeOf]: { application, request, response } }: Controller): Responder[] {
  return mergeByName([application.responders, request.route.responders, response.planned?.responders ?? []]);
}

const defaultPage: Planned = {};

/** An action that has not answered renders its template, or sends the exposure that is named after the resource. */
function conventional(controller: Controller): Planned {
  const { representation, koa, route } = controller[exchangeOf].request;
  const sendsData = representation.format.write !== undefined;
  if (!sendsData && !(route.type && isSafe(koa) && respondersOf(controller).length > 0)) return defaultPage;
  const name = camelCase(route.type === 'list' ? pluralize(route.resourceName) : route.resourceName);
  const isOne = (field: string): boolean => route.type !== 'list' && isNameFor(route.resourceName, snakeCase(field));
  const exposure = exposureOf(
    Reflect.get(controller, name in controller ? name : (Object.keys(controller).find(isOne) ?? name)),
  );
  if (exposure) {
    const { decorate } = exposure.options;
    return { value: exposure.read([]), decorate: typeof decorate === 'boolean' ? undefined : decorate };
  }
  if (!sendsData || hasFormatTemplate(controller[exchangeOf].response, route.action)) return defaultPage;
  // The write is done, and has nothing to show for it.
  if (!isSafe(koa)) return { value: undefined };
  throw nothingToSend(route.controller.name, route.action, representation.name, name);
}

/** A controller's formats hold for all its actions, but a format that is a template only for those that have one. */
function checkOffered(response: PendingResponse, { action, formats = [] }: Route, template = action): void {
  const { name, format } = response.representation;
  if (name === 'html' || format.write || formats.length < 2 || !isSafe(response.koa)) return;
  if (hasFormatTemplate(response, template) === false) throw notAcceptable(formats.filter((other) => other !== name));
}

function blockAskedFor({ koa, representation }: PendingResponse, { blocks }: ControllerClass): BlockChoice | undefined {
  if (!blocks || representation.name !== 'html') return undefined;
  let chosen: string | undefined;
  for (const [header, byValue] of Object.entries(blocks)) {
    koa.vary(header);
    // htmx 4 names its target as `div#posts`; htmx 2 and Turbo send the id alone.
    const target = koa.get(header).replace(/^[\w-]*#/, '');
    if (Object.hasOwn(byValue, target)) chosen ??= byValue[target];
  }
  // The header may be meant for another action, whose link or form led here.
  return chosen === undefined ? undefined : { name: chosen, orWhole: true };
}
