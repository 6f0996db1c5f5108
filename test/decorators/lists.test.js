import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  Controller,
  Decorator,
  decorate,
  exposeCached,
  ListDecorator,
  Records,
  resources,
  restful,
  sameRecord,
} from 'koa-context-exposer';
import { pageOf, site } from '../support/site.js';
import { render } from '../support/templates.js';
import { Author, Book, press } from './press.js';

const { db, queriesDuring } = await press();
const books = () => new Records(db).all(Book).orderBy('id');

class Shelf extends ListDecorator {
  async worth() {
    return (await this.load()).reduce((sum, book) => sum + book.price, 0);
  }
}

class BookDecorator extends Decorator {
  static list = Shelf;

  get title() {
    return `${this.context.mark ?? '*'}${this.object.title}`;
  }

  author() {
    return this.decorate(this.object.author(), { with: AuthorDecorator });
  }
}

class AuthorDecorator extends Decorator {
  static denies = ['secret'];

  dearBooks() {
    return this.decorate(this.object.books().scope('dear'), { with: BookDecorator, context: { mark: '$' } });
  }
}

class PlusTen extends Decorator {
  get price() {
    return this.object.price + 10;
  }
}

const titles = (list) => list.map((book) => book.title).join();

test('a decorated relation reads nothing until it is used', async () => {
  const work = () => decorate(books(), { with: BookDecorator }).scope('dear').paginate({ page: 2 });
  assert.deepEqual(await queriesDuring(work), []);
});

test('it keeps its scopes and pages, in code and in templates', async () => {
  const list = decorate(books(), { with: BookDecorator });
  const page = list.scope('dear', 10).paginate({ page: 2, perPage: 2 });
  assert.equal(titles(await page.load()), '*Book 4,*Book 5');
  assert.deepEqual([page.page, await page.total(), await page.nextPage(), await page.worth()], [2, 5, 3, 45]);
  const template = `{{ page.page }}/{{ page.pageCount }} {{ page | length }} {{ page.first.title }} {{ page[1].title }}
{{ list.dear(25).worth }} {% for book in list.dear.limit(1) %}{{ book.title }}{% endfor %} {{ (list | last).title }}`;
  assert.equal(await render(template, { page, list }), '2/3 2 *Book 4 *Book 5\n55 *Book 4 *Book 6');
});

test('its finders and its iterator give decorated records', async () => {
  const list = decorate(books(), { with: BookDecorator });
  assert.equal(
    titles(await Promise.all([list.find(2), list.findBy('price', 15), list.first()])),
    '*Book 2,*Book 3,*Book 1',
  );
  assert.equal(await list.find(99), null);
  const seen = [];
  for await (const book of list.limit(2)) seen.push(book);
  assert.equal(titles(seen), '*Book 1,*Book 2');
});

test('an array gets the collection decorator too, and still works as an array', async () => {
  const list = decorate(await db('books').orderBy('id').limit(2), { with: BookDecorator });
  assert.deepEqual(
    [await list.worth(), list.length, titles(list), titles([...list])],
    [15, 2, ...Array(2).fill('*Book 1,*Book 2')],
  );
  assert.equal(await render('{{ list.worth }} {{ list | join(",", "title") }}', { list }), '15 *Book 1,*Book 2');
  assert.equal(await decorate([], { with: BookDecorator }).worth(), 0);
});

test('decorators stack on the items of a decorated list, which keeps its own', async () => {
  for (const bare of [books().limit(2), await books().limit(2).load()]) {
    const list = decorate(decorate(bare, { with: BookDecorator }), { with: PlusTen });
    assert.equal(await render('{{ list.worth }} {{ list[0].title }} {{ list[0].price }}', { list }), '35 *Book 1 15');
    if (Array.isArray(bare)) assert.deepEqual([list[0].price, [...list][1].price], [15, 20]);
  }
});

test('decorated associations take a scope and a context, and load in one query each', async () => {
  const list = decorate(books(), { with: BookDecorator });
  const template = `{% for book in list %}{{ book.author.name }}{{ book.author.secret }}:
    {{- book.author.dearBooks | join("+", "title") }};{% endfor %}`;
  const queries = await queriesDuring(async () => {
    assert.equal(
      await render(template, { list }),
      'Ann:;Ann:;Bo:$Book 4;Bo:$Book 4;Cy:$Book 5+$Book 6;Cy:$Book 5+$Book 6;',
    );
  });
  assert.equal(queries.length, 3);
});

test('the context passes on to associations', async () => {
  const book = decorate(await books().first(), { with: BookDecorator, context: { role: 'admin' } });
  const author = await book.author();
  assert.deepEqual(author.context, { role: 'admin' });
  assert.deepEqual(author.dearBooks().context, { role: 'admin', mark: '$' });
});

test('a decorated record equals any load of its row, and no other', async () => {
  const [bare, other, author] = [
    await books().find(1),
    await books().find(2),
    await new Records(db).all(Author).find(1),
  ];
  const shown = decorate(await books().find(1), { with: BookDecorator });
  assert.deepEqual(
    [bare, other, author].map((one) => sameRecord(shown, one)),
    [true, false, false],
  );
  const template = '{{ shown == bare }} {{ shown != other }} {{ shown in all }} {{ shown == author }}';
  assert.equal(await render(template, { shown, bare, other, author, all: books() }), 'true true true false');
});

test('a decorated record has the URLs and the form of the bare one', async (t) => {
  const template = `{{ ctx.h.link("x", ctx.book) }} {{ ctx.h.path(ctx.book, action="edit") }}
    {% call(f) ctx.h.form(ctx.book, method="get") %}{{ f.input("title") }}{% endcall %}`;
  const [bare, shown] = await Promise.all(
    [{}, { decorate: BookDecorator }].map(async (options) => {
      const routes = (router) => resources(router, 'books', class BooksController extends restful(Book, options) {});
      return (await (await site(t, { db, routes, views: { 'books/show.njk': template } })).visit('/books/2')).body;
    }),
  );
  assert.match(bare, /href="\/books\/2".*\/books\/2\/edit.*value="Book 2"/s);
  assert.equal(shown, bare);
});

test("an exposure's decorator wraps for the template only, and never twice", async (t) => {
  class ShopController extends Controller {
    book = exposeCached(() => this.records.all(Book).find(1), { decorate: PlusTen });
    stacked = exposeCached(
      () => this.decorate(this.decorate(this.book(), { with: PlusTen }), { with: BookDecorator }),
      {
        decorate: PlusTen,
      },
    );
    list = exposeCached(() => this.decorate(books(), { with: PlusTen }), { decorate: PlusTen });
    found = exposeCached(() => books(), { decorate: true });
    inCode = exposeCached(async () => (await this.book()).price);
  }
  const template =
    '{{ ctx.book.price }} {{ ctx.stacked.price }} {{ ctx.list.first.price }} {{ ctx.found.worth }} {{ ctx.inCode }}';
  assert.equal((await pageOf(t, ShopController, template, { db, decorators: [BookDecorator] })).body, '15 15 15 105 5');
});
