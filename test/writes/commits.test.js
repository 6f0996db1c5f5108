import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { after, afterCommit, before, Controller, Decorator, exposed, Records, restful } from 'koa-context-exposer';
import { dialect } from '../support/database.js';
import { until } from '../support/processes.js';
import { form, json } from '../support/requests.js';
import { inProduction } from '../support/site.js';
import { createShop, Order } from './shop.js';

const { db, open, names } = await createShop();
const failure = new Error('Stop');
const ignore = () => {};

class Base extends restful(Order, { permit: ['name', 'customer_id'] }) {
  static controllerName = 'orders';
  static formats = ['html', 'json'];
}

test('after a caught failure, the answer is a success exactly if the row is stored', async (t) => {
  class Orders extends Base {
    award = after(() => this.db('badges').insert({ name: 'first' }).catch(ignore));
  }
  const { visit } = await open(t, Orders);
  await visit('/orders', form({ name: 'a' }));
  const { status, error } = await visit('/orders', form({ name: 'b' }));
  const expected = dialect === 'postgres' ? [500, 'E_TRANSACTION_ABORTED', ['a']] : [303, undefined, ['a', 'b']];
  assert.deepEqual([status, error?.code, await names()], expected);
  if (error) assert.equal(error.cause.code, '23505');
});

test('a failure that is caught inside an inner transaction costs that one at most', async () => {
  const records = new Records(db);
  await records.transaction(async () => {
    await records.db('badges').insert({ name: 'twice' });
    await records.transaction((inner) => inner('badges').insert({ name: 'twice' }).catch(ignore)).catch(ignore);
  });
  assert.ok((await names('badges')).includes('twice'));
});

test('a transaction that its work rolls back by hand is a failure', async () => {
  await assert.rejects(
    new Records(db).transaction((transaction) => transaction.rollback()),
    { code: 'E_TRANSACTION_ABORTED' },
  );
});

if (dialect === 'postgres')
  test('a statement that nothing awaits and that fails just before COMMIT fails the transaction', async () => {
    const outcome = new Records(db).transaction(async (transaction) => {
      await transaction('orders').insert({ name: 'lost' });
      transaction.raw('select 1 / 0').catch(ignore);
    });
    await assert.rejects(outcome, { code: 'E_TRANSACTION_ABORTED' });
    assert.ok(!(await names()).includes('lost'));
  });

if (dialect === 'sqlite')
  test('nothing is stored after a trigger has rolled the transaction back', async (t) => {
    await db.raw(
      "create trigger veto before insert on badges when new.name = 'veto' begin select raise(rollback, 'No'); end",
    );
    class Orders extends Base {
      award = after(() => Promise.allSettled(['veto', 'next'].map((name) => this.db('badges').insert({ name }))));
    }
    const { error } = await (await open(t, Orders)).visit('/orders', form({ name: 'a' }));
    assert.deepEqual([error.code, await names(), await names('badges')], ['E_TRANSACTION_ABORTED', [], []]);
  });

// MariaDB has no deferred constraints.
if (dialect !== 'mariadb')
  test('a constraint that fails at COMMIT', async (t) => {
    const shop = await createShop();
    await shop.db.schema.createTable('customers', (table) => table.increments());
    await shop.db.raw('alter table orders add customer_id integer references customers deferrable initially deferred');
    await shop.db.raw('alter table badges add order_id integer references orders deferrable initially deferred');
    const mailed = [];
    class Orders extends Base {
      mail = afterCommit(() => mailed.push(this.page.action));
      outcome() {
        return this.input.home && { success: () => this.redirect('/', { notice: 'Done.' }) };
      }
      async award() {
        await this.db('badges').insert({ order_id: 0 });
        this.redirect('/');
      }
    }
    const { visit, cookies } = await shop.open(t, Orders, { member: { award: 'post' } });

    await t.test('is on its field, in the form and in JSON', async () => {
      for (const home of ['', 'yes']) {
        const page = await visit('/orders', form({ 'order[customer_id]': 9, home }));
        assert.deepEqual([page.status, page.headers.get('location')], [422, null]);
        assert.match(page.body, /Customer: does not exist/);
      }
      const { status, body } = await visit('/orders', json({ customer_id: 9 }));
      assert.deepEqual([status, JSON.parse(body).errors], [422, { customer_id: ['does not exist'] }]);
      assert.deepEqual([await shop.names(), mailed], [[], []]);
      assert.doesNotMatch(atob(cookies.get('koa.sess') ?? ''), /Done/);
    });

    const { id } = JSON.parse((await visit('/orders', json({ name: 'kept' }))).body);
    await t.test('leaves the connection fit for the next write', async () => {
      assert.deepEqual(await shop.names(), ['kept']);
    });

    await t.test('is a 422 in an action with no form', async () => {
      const { status, error } = await visit(`/orders/${id}/award`, form({}));
      assert.deepEqual([status, error.code], [422, 'E_CONSTRAINT_FAILED']);
    });

    await t.test('refuses a destroy with an alert', async () => {
      await shop.db('badges').insert({ order_id: id });
      await visit(`/orders/${id}`, form({ _method: 'DELETE' }));
      assert.match((await visit('/orders')).body, /would break a link/);
      assert.deepEqual(await shop.names(), ['kept']);
    });
  });

class Broken extends Decorator {
  static fields = ['label'];
  label() {
    throw failure;
  }
}

const mistakes = {
  'a record with no fields': ['E_NO_FIELDS', json, (self, order) => self.respondWith({ ...order })],
  'a field that throws': [undefined, json, (self, order) => self.respondWith(order, { decorate: Broken })],
  'a missing template': ['E_MISSING_TEMPLATE', form, (self) => self.render('thanks')],
  'a template that does not compile': ['E_TEMPLATE_SYNTAX', form, (self) => self.render('broken')],
  'a status that HTTP lacks': ['E_INVALID_OPTION', json, (self, order) => self.respondWith(order, { status: 2001 })],
  'a location with no route': [/^E_/, form, (self, order) => self.respondWith(order, { location: new Map() })],
  'a session that is too large': ['E_SESSION_TOO_LARGE', form, ({ koa }) => (koa.session.note = 'x'.repeat(4000))],
};
for (const [mistake, [code, request, make]] of Object.entries(mistakes)) {
  test(`${mistake} is found before the commit`, async (t) => {
    class Orders extends Base {
      last = after(async () => make(this, await this.record()));
    }
    const { status, error } = await (await open(t, Orders)).visit('/orders', request({ name: 'a' }));
    assert.deepEqual([status, await names()], [500, []]);
    assert.throws(() => assert.fail(error), code ? { code } : failure);
  });
}

test('a location with no route is found before the commit in any action that creates', async (t) => {
  class Orders extends Base {
    async copy() {
      const order = this.records.build(this.model(), { name: 'a' });
      await this.records.save(order);
      this.respondWith(order, { location: new Map() });
    }
  }
  const { status } = await (await open(t, Orders, { collection: { copy: 'post' } })).visit('/orders/copy', json({}));
  assert.deepEqual([status, await names()], [500, []]);
});

test('a flash message with no keys to sign it is found before the commit', async (t) => {
  const { visit } = await inProduction(() => open(t, Base));
  const { error } = await visit('/orders', form({ name: 'a' }));
  assert.deepEqual([error.code, await names()], ['E_NO_SESSION_KEYS', []]);
});

test("a field that reads through the application's knex sees the committed row", async (t) => {
  class Counted extends Decorator {
    static fields = ['all'];
    all() {
      return names();
    }
  }
  class Orders extends Base {
    outcome = () => ({ decorate: Counted });
  }
  const { body } = await (await open(t, Orders)).visit('/orders', json({ name: 'a' }));
  assert.deepEqual(JSON.parse(body), { all: ['a'] });
});

/** The session that is left by a rolled-back write, with `early` run before its first statement and `late` after. */
async function sessionAfter(t, start, { early = ignore, late }) {
  class Orders extends Controller {
    static transactions = true;
    new() {
      this.koa.session = start;
      this.redirect('/');
    }
    index() {
      this.koa.body = this.koa.session.toJSON();
    }
    async create() {
      await this.db('orders').first();
      early(this.koa);
      await this.db('orders').insert({ name: 'a' });
      late(this.koa);
      this.redirect('/');
      throw failure;
    }
  }
  const { visit } = await open(t, Orders, { errorPages: 'errors' });
  await visit('/orders/new');
  assert.equal((await visit('/orders', form({}))).error, failure);
  return JSON.parse((await visit('/orders')).body);
}

test('a rollback takes back what the session was given after the first write', async (t) => {
  const early = (koa) => Object.assign(koa.session, { tries: 1 });
  function late({ session }) {
    Object.assign(session, { userId: 2, invited: true });
    session.cart.items.push('b');
  }
  const start = () => ({ userId: 1, cart: { items: ['a'] } });
  assert.deepEqual(await sessionAfter(t, start(), { early, late }), { ...start(), tries: 1 });
});

const signOuts = {
  'ending the session': [(koa) => (koa.session = null), {}],
  'deleting a key': [(koa) => delete koa.session.auth, {}],
  'deleting a nested key': [(koa) => delete koa.session.auth.id, { auth: {} }],
  'setting null': [(koa) => (koa.session.auth = null), { auth: null }],
};
for (const [way, [late, left]] of Object.entries(signOuts)) {
  test(`a rollback does not undo a sign-out by ${way}`, async (t) => {
    assert.deepEqual(await sessionAfter(t, { auth: { id: 1 } }, { late }), left);
  });
}

test('a write runs to its end after its client has left, though its signal aborts', async (t) => {
  const leaving = new AbortController();
  const log = [];
  class Orders extends Base {
    badge = exposed(() => 'late');
    award = after(async () => {
      const aborted = once(this.signal, 'abort');
      leaving.abort();
      await aborted;
      await this.db('badges').insert({ name: await this.badge() });
    });
    mail = afterCommit(async () => log.push(await this.badge()));
  }
  const { visit } = await open(t, Orders);
  await assert.rejects(visit('/orders', { ...form({ name: 'a' }), signal: leaving.signal }));
  await until(() => log.length > 0);
  assert.deepEqual([await names(), await names('badges')], [['a'], ['late']]);
});

test('afterCommit runs after a stored write only, and its failure leaves the answer as it is', async (t) => {
  const seen = [];
  class Orders extends Base {
    guard = before(() => this.input.name === 'stopped' && this.redirect('/'));
    broken = afterCommit(() => Promise.reject(failure));
    mail = afterCommit(async () => seen.push(await names()));
    never = afterCommit(() => seen.push('update'), { only: ['update'] });
    queue = after(() => this.koa.method === 'POST' && this.records.afterCommit(() => Promise.reject('job')));
    async save(order) {
      await super.save(order);
      this.koa.assert(order.name !== 'thrown', 403);
      return order.name !== 'refused';
    }
  }
  const { visit, errors } = await open(t, Orders);
  await visit('/orders');
  for (const name of ['stopped', 'refused', 'thrown']) await visit('/orders', form({ name }));
  assert.deepEqual([seen, errors.splice(0).map(({ status }) => status)], [[], [403]]);
  assert.equal((await visit('/orders', form({ name: 'a' }))).status, 303);
  assert.deepEqual([seen, errors.map((error) => error.cause ?? error)], [[['a']], ['job', failure]]);
});

test('afterCommit runs for an action with no transaction, unless it refuses', async (t) => {
  let mails = 0;
  class Orders extends Controller {
    mail = afterCommit(() => mails++);
    create() {
      this.render('edit', { status: Number(this.input.status) });
    }
  }
  const { visit } = await open(t, Orders);
  for (const status of [422, 200]) await visit('/orders', form({ status }));
  assert.equal(mails, 1);
});

test('records.afterCommit() waits for the outermost transaction, and goes with a rollback', async (t) => {
  const { mock } = t.mock.method(process, 'emitWarning', ignore);
  const records = new Records(db);
  const log = [];
  const note = (name) => records.afterCommit(() => log.push(records.db === db && name));
  note('at once');
  await records.transaction(async () => {
    records.afterCommit(() => Promise.reject(failure));
    await records.transaction(() => note('inner'));
    await records.transaction(() => Promise.reject(note('rolled back'))).catch(ignore);
    log.push('last');
  });
  assert.deepEqual(log, ['at once', 'last', 'inner']);
  assert.equal(mock.calls[0].arguments[1].code, 'W_AFTER_COMMIT_FAILED');
  assert.throws(() => records.afterCommit('mail'), { code: 'E_INVALID_OPTION' });
});

test('records.afterRollback() runs when its own transaction or one around it rolls back', async () => {
  const records = new Records(db);
  const log = [];
  const note = (name) => records.afterRollback(async () => log.push([name, await names()]));
  note('none open');
  await records.transaction(async () => {
    note('committed');
    await records.transaction(() => Promise.reject(records.afterRollback(() => log.push('savepoint')))).catch(ignore);
  });
  const failing = records.transaction(async (transaction) => {
    await transaction('orders').insert({ name: 'a' });
    await records.transaction(() => note('released'));
    throw failure;
  });
  await assert.rejects(failing, failure);
  assert.deepEqual(log, ['savepoint', ['released', await names()]]);
  assert.throws(() => records.afterRollback('file'), { code: 'E_INVALID_OPTION' });
});

test('a list that was read before the write is read afresh, for the check and after the commit', async (t) => {
  class Orders extends Base {
    async create() {
      const orders = this.records.all(Order).orderBy('id');
      await orders.load();
      await this.db('orders').insert({ name: 'in the action' });
      this.records.afterCommit(() => this.db('orders').insert({ name: 'afterwards' }));
      this.respondWith(orders, { decorate: this.input.broken && Broken });
    }
  }
  const { visit } = await open(t, Orders);
  assert.deepEqual([(await visit('/orders', json({ broken: true }))).status, await names()], [500, []]);
  const sent = JSON.parse((await visit('/orders', json({}))).body).map(({ name }) => name);
  assert.deepEqual(sent, ['in the action', 'afterwards']);
});

test('a write that runs again looks its user up again, since the first try may have changed the record', async (t) => {
  const conflict = { sqlite: { code: 'SQLITE_BUSY_SNAPSHOT' }, postgres: { code: '40001' }, mariadb: { errno: 1213 } };
  const credits = [];
  class Orders extends Base {
    static transactions = { retries: 1 };
    charge = before(async () => {
      credits.push((await this.h.currentUser).credit--);
      if (credits.length === 1) throw Object.assign(new Error('Deadlock'), conflict[dialect]);
    });
  }
  const { visit } = await open(t, Orders, { currentUser: async () => ({ credit: 5 }) });
  assert.deepEqual([(await visit('/orders', form({ name: 'a' }))).status, credits], [303, [5, 5]]);
});
