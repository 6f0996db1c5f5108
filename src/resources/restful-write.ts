import { exchangeOf } from '../context/construction.js';
import { ExposerError } from '../errors/exposer-error.js';
import { unknownRoute } from '../errors/resources.js';
import { formPhrase } from '../helpers/phrases.js';
import type { RespondOptions } from '../responders/reply.js';
import { addError, fieldErrorsOf } from '../sources/reflection.js';
import { humanize } from '../text/inflection.js';
import { onlyChild } from './restful-routes.js';
import type { RestfulInstance, WriteAction } from './restful-types.js';

const pastTense = { create: 'created', update: 'updated', destroy: 'deleted' };

/** Carries out `create`, `update` or `destroy` on the chain's record, and answers. */
export async function write(self: RestfulInstance, action: WriteAction, options: RespondOptions): Promise<void> {
  const { request, response } = self[exchangeOf];
  const record = await self.record();
  if (action === 'create' && (await onlyChild(self))) addError(record, '', 'This record already exists.');
  const done = action === 'destroy' ? await self.remove(record) : await self.save(record);
  response.refused = !done;
  if (!done && !fieldErrorsOf(record)) addError(record, '', `It could not be ${pastTense[action]}.`);

  const { success, failure, ...chosen } = (await self.outcome(action, record)) ?? {};
  await (done ? success : failure)?.(record);
  if (response.planned || response.complete) return;
  // A form shows its own errors; a refused destroy has no form to show them in.
  const messages = action === 'destroy' && Object.values(fieldErrorsOf(record) ?? {}).flat();
  const alert = messages ? messages.map((one) => phrase(self, `errors.${one}`, one)).join(' ') : undefined;
  const location =
    done && action === 'destroy' && request.route.resource?.singleton ? await placeAfterSingleton(self) : undefined;
  self.respondWith(record, { ...options, notice: defaultNotice(self, action), alert, location, ...chosen });
}

/** A singleton has no list to go back to. */
async function placeAfterSingleton(self: RestfulInstance): Promise<string> {
  try {
    return (await self.paths()).parent();
  } catch (error) {
    if (error instanceof ExposerError && error.code === unknownRoute.code) return '/';
    throw error;
  }
}

function defaultNotice(self: RestfulInstance, action: WriteAction): string {
  const { page, [exchangeOf]: exchange } = self;
  const { translator } = exchange.application;
  const key = [`flash.${page.resource.name}.${action}`, `flash.${action}`].find((one) =>
    translator?.has(exchange.h.locale, one),
  );
  const name = humanize(page.resource.name);
  if (!key) return `${name} ${pastTense[action]}.`;
  const own = phrase(self, `names.${page.resource.name}`, name);
  return exchange.h.t(key, { name: own.replace(/^./u, (first) => first.toLocaleUpperCase(exchange.h.locale)) });
}

function phrase({ [exchangeOf]: { application, h } }: RestfulInstance, key: string, english: string): string {
  const { translator } = application;
  return translator ? formPhrase({ translator, locale: h.locale }, key, english) : english;
}
