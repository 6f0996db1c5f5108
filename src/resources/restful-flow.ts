import { exchangeOf } from '../context/construction.js';
import { answerOf } from '../controller/answer.js';
import type { Controller } from '../controller/controller.js';
import { forbidden, notFound } from '../errors/resources.js';
import { humanize } from '../naming/inflect.js';
import { errorsOf, isPersisted, type Model, type Relation } from '../records/index.js';
import { inputOf } from '../requests/body.js';
import { checkIfMatch } from '../responders/entity-tags.js';
import type { RespondOptions } from '../responders/reply.js';
import { modelAt, positionOf, tiesTo } from './parents.js';
import { fieldsFor, permittedPart } from './permitted.js';
import type { Restful, Write } from './restful-types.js';

/** The order in which a REST controller takes its steps. */

export type Self = Controller & Restful;

export async function reachable(self: Self): Promise<Relation> {
  return self.authorizeList(await self.findAll());
}

/** Whether the URL is that of an existing record. */
export function namesRecord(self: Self): boolean {
  return (
    positionOf(self[exchangeOf])?.member ??
    (self.page.action !== 'create' &&
      self.page.action !== 'new' &&
      (self.resourceId() !== undefined || ['show', 'edit', 'update', 'destroy'].includes(self.page.action)))
  );
}

export async function fetchRecord(self: Self): Promise<Model> {
  const { action, resource } = self.page;
  const scope = await reachable(self);
  const record = namesRecord(self) ? await self.findOne(scope) : await self.build(scope);
  if (!record) throw notFound(resource.name);
  if (!(await self.authorize(record, action))) throw forbidden();
  if (action === 'create' || action === 'update') await assign(self, record, scope);
  return record;
}

async function assign(self: Self, record: Model, scope: Relation): Promise<void> {
  const exchange = self[exchangeOf];
  const permitted = await self.permitted();
  const input = fieldsFor(self.page.resource.name, inputOf(exchange.koa), true, permitted);
  // A shallow route has no parent in its scope, and still must not let the record change parents.
  const parent = positionOf(exchange)?.placement.parent;
  const parentModel = parent && modelAt(parent);
  const ties = isPersisted(record) && parentModel ? (tiesTo(record, parentModel) ?? polymorphicColumns(record)) : [];
  await exchange.records.assign(record, permittedPart(input, permitted, record, scope, ties as string[]));
}

function polymorphicColumns(record: Model): string[] {
  const types = Object.keys(record).filter((name) => name.endsWith('_type') && name.replace(/_type$/, '_id') in record);
  return types.flatMap((name) => [name, name.replace(/_type$/, '_id')]);
}

const pastTense = { create: 'created', update: 'updated', destroy: 'deleted' };

export async function write(self: Self, action: Write, usual: RespondOptions): Promise<void> {
  const { koa, records } = self[exchangeOf];
  const answer = self[answerOf];
  const record = await self.record();
  if (action !== 'create') await checkIfMatch(koa, records, record);
  const done = action === 'destroy' ? await self.remove(record) : await self.save(record);
  answer.refused = !done;
  const errors = errorsOf(record);
  if (!done && errors.size === 0) errors.add(`It could not be ${pastTense[action]}.`);

  const { success, failure, ...chosen } = (await self.outcome(action, record)) ?? {};
  await (done ? success : failure)?.(record);
  if (answer.plan || answer.complete) return;
  // A form shows its own errors; a refused destroy has no form to show them in.
  const alert =
    action === 'destroy' ? [...errors.general, ...Object.values(errors.fields).flat()].join(' ') : undefined;
  self.respondWith(record, { ...usual, notice: usualNotice(self, action), alert, ...chosen });
}

function usualNotice({ page, [exchangeOf]: exchange }: Self, action: Write): string {
  const { translator } = exchange.application;
  const key = [`flash.${page.resource.name}.${action}`, `flash.${action}`].find((one) =>
    translator?.has(exchange.h.locale, one),
  );
  const name = humanize(page.resource.name);
  return key ? exchange.h.t(key, { name }) : `${name} ${pastTense[action]}.`;
}
