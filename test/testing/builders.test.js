import assert from 'node:assert/strict';
import { test } from 'node:test';
import Koa from 'koa';
import { Controller, exposeCached, Records, renderCtx } from 'koa-context-exposer';
import {
  buildController,
  buildDecorator,
  buildViewContext,
  readCtx,
  renderTemplate,
  stub,
} from 'koa-context-exposer/testing';
import { Book, BookDecorator, BooksController, BooksView, shop } from './shop.js';

test('a controller needs no application, and sees the request that it was given', () => {
  class NotesController extends Controller {
    seen = exposeCached(() => [
      this.params.id,
      this.koa.query.q,
      this.koa.state.a,
      this.koa.session.b,
      this.koa.get('X-C'),
    ]);
  }
  const controller = buildController(NotesController, {
    params: { id: 7 },
    query: { q: 'x' },
    state: { a: 1 },
    session: { b: 2 },
    headers: { 'X-C': '3' },
  });
  assert.deepEqual(controller.seen(), ['7', 'x', 1, 2, '3']);
  assert.equal(controller.page.name, 'show_note_item');
  assert.throws(() => controller.db, { code: 'E_NO_DATABASE' });
});

test('a resource finds its record, takes input and answers, with no hook run', async (t) => {
  const { app, db } = await shop(t);
  const shown = buildController(BooksController, { app, params: { id: 2 }, state: { banned: true } });
  assert.equal((await shown.book()).title, 'Ulysses');
  await buildController(BooksController, { app, action: 'create', input: { book: { title: 'Kim' } } }).create();
  assert.equal((await db('books').where({ title: 'Kim' })).length, 1);
});

test('the parameters choose among the routes of a controller', async (t) => {
  const { app } = await shop(t);
  assert.equal(await buildController(BooksController, { app }).view.total(), 2);
  assert.equal(await buildController(BooksController, { app, params: { shelf_id: 1 } }).view.total(), 1);
});

test('a stub replaces one exposure of one controller, for code and for templates', async (t) => {
  const { site } = await shop(t);
  const controller = buildController(BooksController, { app: site });
  await controller.books();
  stub(controller.books, [{ title: 'Stub' }]);
  assert.ok(controller.books() instanceof Promise);
  assert.match(String(await renderCtx(controller, 'books/index')), />\[Stub\]</);
  stub(controller.twice, (number) => number * 3);
  assert.equal(controller.twice(2), 6);
  assert.equal(buildController(BooksController).twice(2), 4);
  assert.throws(() => stub(controller.twice(1), 1), /without its brackets/);
});

test('a stubbed function is cached as its exposure was, and may fail', async (t) => {
  const controller = buildController(BooksController);
  const failing = t.mock.fn(() => assert.fail('down'));
  stub(controller.view.total, failing);
  await assert.rejects(controller.view.total(), /down/);
  await assert.rejects(readCtx(controller, 'total'), /down/);
  assert.equal(failing.mock.callCount(), 1);
});

test('readCtx sees what a template would, and no more', async (t) => {
  const controller = buildController(BooksController, { app: (await shop(t)).app, params: { id: 1 } });
  assert.equal(String((await readCtx(controller, 'book')).link), '<a href="/books/1">Emma</a>');
  assert.equal(await readCtx(controller.view, 'twice', 4), 8);
  for (const name of ['secret', 'db']) await assert.rejects(readCtx(controller, name), { code: 'E_UNKNOWN_EXPOSURE' });
});

test('a view context runs over a stand-in for its controller', async () => {
  const view = buildViewContext(BooksView, { controller: { bookList: () => [1, 2, 3] }, params: { id: 4 } });
  assert.deepEqual([await view.total(), view.params.id, view.page.name], [3, '4', 'show_book_item']);
});

test('a template renders against a stub ctx, whole or by block, with its page and flash', async (t) => {
  const { app } = await shop(t);
  const ctx = {
    books: async () => [{ title: '<A>' }],
    get unread() {
      return assert.fail();
    },
  };
  const html = await renderTemplate('books/index', { app, ctx, flash: { notice: 'Hi' } });
  assert.equal(html, '<body id="index_book_list">Hi[&lt;A&gt;]</body>');
  assert.equal(await renderTemplate('books/index.njk', { app, ctx, block: 'main' }), '[&lt;A&gt;]');
  assert.match(
    await renderTemplate('layout', { app, page: { controllerName: 'cats', action: 'edit' } }),
    /edit_cat_item/,
  );
});

test('a partial gets its locals, and a name that the stub lacks is an error', async (t) => {
  const { app } = await shop(t);
  const locals = { book: { title: 'A' } };
  assert.equal(await renderTemplate('books/_card', { app, locals, ctx: { total: 2 } }), 'A of 2');
  await assert.rejects(renderTemplate('books/_card', { app, locals, ctx: { totl: 2 } }), /Did you mean ctx\.totl/);
  await assert.rejects(renderTemplate('books/_row', { app, ctx: { page: 1 } }), { code: 'E_RESERVED_NAME' });
});

test('a form renders against a stub ctx with its route and token', async (t) => {
  const { app, db } = await shop(t);
  const html = await renderTemplate('books/new', { app, ctx: { book: new Records(db).build(Book) } });
  assert.match(html, /action="\/books".*name="_csrf".*name="book\[title\]"/s);
});

test("a decorator has the application's routes and partials, and the user that the test names", async (t) => {
  const { app, db } = await shop(t, { currentUser: () => assert.fail() });
  const emma = await new Records(db).all(Book).first();
  const book = buildDecorator(BookDecorator, emma, { app, currentUser: { name: 'Ann' }, ctx: { total: 9 } });
  assert.deepEqual(
    [String(book.link), book.mine, String(await book.card())],
    ['<a href="/books/1">Emma</a>', true, 'Emma of 9'],
  );
  assert.equal(buildDecorator(BookDecorator, emma, { app, currentUser: null }).mine, false);
});

test('a mistake in the call is named', () => {
  assert.throws(() => buildController(BooksController, { parms: {} }), /Did you mean params/);
  assert.throws(() => buildController(BooksController, { params: { id: undefined } }), /params\.id/);
  assert.throws(() => buildController(BooksController, { app: new Koa() }), { code: 'E_NO_EXPOSER' });
  assert.throws(() => buildController(BooksView), /a subclass of Controller/);
  assert.throws(() => buildViewContext(BooksController), /a subclass of ViewContext/);
  assert.throws(() => buildDecorator({}, BookDecorator), /a subclass of Decorator/);
});
