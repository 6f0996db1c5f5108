// What the tests of writes share: two tables, and a site around one controller.
import { setTimeout as sleep } from 'node:timers/promises';
import { Decorator, Model, resources } from 'koa-context-exposer';
import { createDatabase } from '../support/database.js';
import { site } from '../support/site.js';

export class Order extends Model {}
export class OrderDecorator extends Decorator {
  static fields = ['id', 'name'];
}

const views = {
  'orders/new.njk': '{% call(f) ctx.h.form(ctx.order) %}{{ f.errorSummary }}{% endcall %}',
  'orders/broken.njk': '{% if %}',
  'orders/edit.njk': 'Edit',
  'orders/index.njk': '{{ ctx.h.flash.alert }}',
};

/** `settings` are knex's. Its warnings are dropped, since these tests cause them. */
export async function createShop(settings) {
  const { db, config } = await createDatabase({ log: { warn() {} }, ...settings });
  await db.schema
    .createTable('orders', (table) => [table.increments(), table.string('name'), table.integer('total').defaultTo(0)])
    .createTable('badges', (table) => table.string('name').unique());

  async function open(t, Class, { member, collection, ...options } = {}) {
    await db('orders').delete();
    await db('badges').delete();
    const routes = (router) => resources(router, 'orders', Class, { member, collection });
    return site(t, { db, views, routes, decorators: [OrderDecorator], ...options });
  }
  return { db, config, open, names: (table = 'orders') => db(table).orderBy('name').pluck('name') };
}

/** Holds each caller until `size` have come, or for a second. Later callers pass. */
export function meeting(size) {
  let left = size;
  let open;
  const full = new Promise((resolve) => {
    open = resolve;
  });
  return () => (--left <= 0 ? open() : Promise.race([full, sleep(1000, undefined, { ref: false })]));
}
