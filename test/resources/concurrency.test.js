import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import {
  action,
  after,
  Controller,
  collection,
  Decorator,
  httpCache,
  Model,
  resource,
  resources,
  restful,
} from 'koa-context-exposer';
import { createDatabase, dialect } from '../support/database.js';
import { form, json } from '../support/requests.js';
import { site } from '../support/site.js';

const { db } = await createDatabase();
await db.schema.createTable('tickets', (table) => {
  table.increments();
  table.string('state');
  table.integer('votes').notNullable().defaultTo(0);
  table.integer('lock_version').notNullable().defaultTo(0);
  table.datetime('updated_at');
});
await db.schema.createTable('replies', (table) => [table.increments(), table.integer('ticket_id')]);

class Ticket extends Model {}
class Reply extends Model {}
class TicketDecorator extends Decorator {
  static fields = ['state'];
}

async function vote(controller, ticket) {
  await pause(5);
  ticket.votes += 1;
  await controller.records.save(ticket);
}

class TicketsController extends restful(Ticket, { permit: ['state'], decorate: TicketDecorator }) {
  static formats = ['json', 'html'];
  static responders = [httpCache()];
  async vote() {
    await vote(this, await this.record());
    this.koa.status = 204;
  }
  async reset() {
    await this.db('tickets').update({ state: 'reset' });
    this.koa.status = 204;
  }
}

const stored = () => db('tickets').first();

async function desk(
  t,
  routes = (router) => resources(router, 'tickets', TicketsController, { member: { vote: 'post', reset: 'post' } }),
) {
  await db('tickets').delete();
  await db('tickets').insert({ id: 7, state: 'open', updated_at: '2020-01-01 12:00:00' });
  const views = {
    'tickets/edit.njk': '{% call(f) ctx.h.form(ctx.ticket) %}{{ f.errorSummary }}{{ f.field("state") }}{% endcall %}',
  };
  const { visit } = await site(t, { db, routes, views });
  const status = async (path, init) => (await visit(path, init)).status;
  const together = async (count, path, init = json({})) =>
    (await Promise.all(Array.from({ length: count }, () => status(path, init)))).sort();
  return { visit, status, together };
}

test("concurrent increments in an action of one's own are all counted", async (t) => {
  const { together } = await desk(t);
  assert.deepEqual(await together(20, '/tickets/7/vote'), Array(20).fill(204));
  assert.equal((await stored()).votes, 20);
});

test('resource() locks its record in a transaction too', async (t) => {
  class VotesController extends Controller {
    static transactions = true;
    static formats = ['json'];
    ticket = resource(Ticket);
    async create() {
      await vote(this, await this.ticket());
      this.koa.status = 204;
    }
  }
  const { together } = await desk(t, (router) => router.post('/:ticket_id/votes', action(VotesController, 'create')));
  await together(8, '/7/votes');
  assert.equal((await stored()).votes, 8);
});

test('a create locks the parent in its URL', async (t) => {
  class RepliesController extends restful(Reply) {
    count = after(async () => vote(this, await this.parent()));
  }
  const { together } = await desk(t, (router) =>
    resources(resources(router, 'tickets', TicketsController), 'replies', RepliesController),
  );
  assert.deepEqual(await together(8, '/tickets/7/replies', form({})), Array(8).fill(303));
  assert.equal((await stored()).votes, 8);
});

test('a write that has waited for the lock sees what the one before it stored', async (t) => {
  class RepliesController extends restful(Reply) {
    async save(reply) {
      const count = await this.records.all(Reply).count();
      await pause(5);
      return count < 3 && super.save(reply);
    }
    outcome = () => ({ failure: () => this.koa.throw(403) });
  }
  const routes = (router) => resources(resources(router, 'tickets', TicketsController), 'replies', RepliesController);
  const { together } = await desk(t, routes);
  await db('replies').delete();
  assert.deepEqual(await together(6, '/tickets/7/replies', form({})), [303, 303, 303, 403, 403, 403]);
});

if (dialect === 'mariadb')
  test('a transaction that the application begins by itself keeps its snapshot', async (t) => {
    class VotesController extends Controller {
      static transactions = { only: ['managed'] };
      managed() {
        return this.own();
      }
      async own() {
        this.koa.body = await this.records.transaction(async (transaction) => {
          await transaction('tickets').first();
          await db('tickets').update({ state: 'changed' });
          return (await transaction('tickets').first()).state;
        });
      }
    }
    const routes = (router) => ['managed', 'own'].map((name) => router.all(`/${name}`, action(VotesController, name)));
    const seen = async (path, init) => (await (await desk(t, routes)).visit(path, init)).body;
    assert.deepEqual(
      [await seen('/managed', form({})), await seen('/managed'), await seen('/own', form({}))],
      ['changed', 'open', 'open'],
    );
  });

test('a record that an earlier write took out of the scope is not found by one that waited', async (t) => {
  class Open extends TicketsController {
    authorizeList = (tickets) => tickets.where('state', 'open');
    async vote() {
      (await this.record()).state = 'closed';
      await pause(50);
      await super.vote();
    }
  }
  const { together } = await desk(t, (router) => resources(router, 'tickets', Open, { member: { vote: 'post' } }));
  assert.deepEqual(await together(4, '/tickets/7/vote'), [204, 404, 404, 404]);
  assert.equal((await stored()).votes, 1);
});

test('a record found through a grouped query can be written', async (t) => {
  class Grouped extends TicketsController {
    authorizeList = (tickets) => tickets.query((builder) => builder.distinct());
  }
  const { together } = await desk(t, (router) => resources(router, 'tickets', Grouped, { member: { vote: 'post' } }));
  await together(4, '/tickets/7/vote');
  assert.equal((await stored()).votes, 4);
});

test('of concurrent writes under one If-Match, one succeeds', async (t) => {
  const { visit, together } = await desk(t);
  const tag = (await visit('/tickets/7')).headers.get('etag');
  assert.deepEqual(await together(4, '/tickets/7/vote', json({}, { 'if-match': tag })), [204, 412, 412, 412]);
});

/** Routes POST /votes/:id to an action that gets its ticket by these options of `resource()`. */
function withVotes(options) {
  class VotesController extends Controller {
    static transactions = true;
    ticket = resource(
      Ticket,
      options((id) => this.records.all(Ticket).find(id)),
    );
    async update() {
      await vote(this, await this.ticket());
      this.koa.status = 204;
    }
  }
  return (router) =>
    resources(router.post('/votes/:id', action(VotesController, 'update')), 'tickets', TicketsController);
}

test('a `find` that ignores its scope gets the row as it is under the lock', async (t) => {
  const { together } = await desk(
    t,
    withVotes((load) => ({ find: (id) => load(id) })),
  );
  await together(6, '/votes/7', form({}));
  assert.equal((await stored()).votes, 6);
});

test("If-Match locks the record of the application's own `fetch` too", async (t) => {
  const { visit, together } = await desk(
    t,
    withVotes((load) => ({ fetch: () => load(7) })),
  );
  const tag = (await visit('/tickets/7')).headers.get('etag');
  assert.deepEqual(await together(4, '/votes/7', form({}, { 'if-match': tag })), [204, 412, 412, 412]);
});

test('a PUT that would create its record fails under If-Match, and passes under If-None-Match', async (t) => {
  class TicketsController extends Controller {
    ticket = resource(Ticket, { fetch: () => this.records.build(Ticket, { id: 8 }) });
    async update() {
      await this.records.save(await this.ticket());
      this.koa.status = 204;
    }
  }
  const { status } = await desk(t, (router) => router.put('/:id', action(TicketsController, 'update')));
  const put = (header) => status('/8', form({}, { method: 'PUT', [header]: '*' }));
  assert.deepEqual(
    [await put('if-match'), await db('tickets').pluck('id'), await put('if-none-match')],
    [412, [7], 204],
  );
});

test("a plain controller's create is checked against its list", async (t) => {
  class TicketsController extends Controller {
    static formats = ['json'];
    static responders = [httpCache()];
    tickets = collection(Ticket, { decorate: TicketDecorator });
    ticket = resource(Ticket, { permit: ['state'] });
    async create() {
      await this.ticket.save();
      this.koa.status = 204;
    }
  }
  const { visit, status } = await desk(t, (router) => resources(router, 'tickets', TicketsController));
  const tag = (await visit('/tickets')).headers.get('etag');
  const create = () => status('/tickets', json({ state: 'new' }, { 'if-match': tag }));
  assert.deepEqual([await create(), await create(), (await db('tickets')).length], [204, 412, 2]);
});

test('preconditions hold for each kind of write, in the order of the RFC', async (t) => {
  const { visit, status } = await desk(t);
  const tag = (await visit('/tickets/7')).headers.get('etag');
  const [earlier, same] = ['Wed, 01 Jan 2020 11:59:59 GMT', 'Wed, 01 Jan 2020 12:00:00 GMT'];
  const refusing = [
    { 'if-match': '"other"' },
    { 'if-match': `W/${tag}` },
    { 'if-none-match': '*' },
    { 'if-none-match': `"other", W/${tag}` },
    { 'if-match': tag, 'if-none-match': tag },
    { 'if-unmodified-since': earlier },
    { 'if-unmodified-since': 'Wednesday, 01-Jan-20 11:59:59 GMT' },
    { 'if-unmodified-since': 'Wed Jan  1 11:59:59 2020' },
  ];
  for (const [path, method] of [
    ['/tickets/7', 'PATCH'],
    ['/tickets/7', 'DELETE'],
    ['/tickets/7/reset', 'POST'],
  ])
    for (const headers of refusing) assert.equal(await status(path, json({ state: 'x' }, { method, ...headers })), 412);
  assert.equal((await stored()).state, 'open');

  const passing = [
    { 'if-match': '*' },
    { 'if-match': `"other", ${tag}`, 'if-unmodified-since': earlier },
    { 'if-none-match': '"other"' },
    { 'if-unmodified-since': same },
    { 'if-unmodified-since': '1' },
  ];
  for (const headers of passing)
    assert.equal(await status('/tickets/7', json({}, { method: 'PATCH', ...headers })), 200);
  assert.equal(await status('/tickets/8', json({}, { method: 'PATCH', 'if-match': tag })), 404);
});

test("a create is conditional on its list's tag", async (t) => {
  const { visit, status } = await desk(t);
  const headers = { 'if-match': (await visit('/tickets')).headers.get('etag') };
  assert.deepEqual(
    [await status('/tickets', json({}, headers)), await status('/tickets', json({}, headers))],
    [201, 412],
  );
});

test('preconditions hold for a REST controller whose route is named after another of its exposures', async (t) => {
  class IssuesController extends restful(Ticket, { plural: 'issues', permit: ['state'], decorate: TicketDecorator }) {
    static formats = ['json'];
  }
  const { status } = await desk(t, (router) => resources(router, 'issues', IssuesController));
  const late = (path, method) => status(path, json({ state: 'x' }, { method, 'if-match': '"other"' }));
  assert.deepEqual([await late('/issues/7', 'PATCH'), await late('/issues', 'POST')], [412, 412]);
  assert.deepEqual(await db('tickets').pluck('state'), ['open']);
});

test("a REST controller's own create is checked when it reads the record, and not by a template after it", async (t) => {
  class TicketsController extends restful(Ticket) {
    async create() {
      if (this.input.save) await this.save(await this.record());
      this.render('edit');
    }
  }
  const { status } = await desk(t, (router) => resources(router, 'tickets', TicketsController));
  const create = (fields) => status('/tickets', form(fields, { 'if-match': '"other"' }));
  assert.deepEqual([await create({ save: 1 }), await create({}), (await db('tickets')).length], [412, 200, 1]);
});

test('a create is checked under another name too', async (t) => {
  class TicketsController extends restful(Ticket) {
    open() {
      return this.create();
    }
  }
  const { status } = await desk(t, (router) =>
    resources(router, 'tickets', TicketsController, { collection: { open: 'post' } }),
  );
  assert.deepEqual(
    [await status('/tickets/open', form({}, { 'if-match': '"other"' })), (await db('tickets')).length],
    [412, 1],
  );
});

test('a precondition holds for resource() and for a route by hand, though the action never reads the record', async (t) => {
  class PlainController extends Controller {
    static formats = ['json'];
    ticket = resource(Ticket);
    reset = TicketsController.prototype.reset;
  }
  const { status } = await desk(t, (router) =>
    router.post('/plain/:id', action(PlainController, 'reset')).post('/rest/:id', action(TicketsController, 'reset')),
  );
  for (const path of ['/plain/7', '/rest/7'])
    assert.equal(await status(path, json({}, { 'if-match': '"other"' })), 412);
  assert.equal((await stored()).state, 'open');
  assert.equal(await status('/plain/7', json({})), 204);
});

test('with a lock column, the late editor gets 409 and what they typed', async (t) => {
  class Versioned extends Ticket {
    static modelName = 'Ticket';
    static lockColumn = 'lock_version';
  }
  class TicketsController extends restful(Versioned, { permit: ['state'], decorate: TicketDecorator }) {
    static formats = ['html', 'json'];
  }
  const { visit } = await desk(t, (router) => resources(router, 'tickets', TicketsController));
  const edit = (state) =>
    visit('/tickets/7', form({ 'ticket[state]': state, 'ticket[lock_version]': 0 }, { method: 'PATCH' }));
  assert.equal((await edit('first')).status, 303);
  const late = await edit('late');
  assert.equal(late.status, 409);
  assert.match(late.body, /value="late"/);
  const stale = await visit('/tickets/7', json({ state: 'late', lock_version: 0 }, { method: 'PATCH' }));
  assert.deepEqual([stale.status, JSON.parse(stale.body).code], [409, 'E_STALE_RECORD']);
  assert.equal((await stored()).state, 'first');
});
