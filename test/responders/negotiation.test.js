import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get as rawGet } from 'node:http';
import { test } from 'node:test';
import { before, Decorator, exposer, restful } from 'koa-context-exposer';
import { Book, press } from '../decorators/press.js';
import { answering, BookDecorator, BooksController, bookshop, withFields } from './bookshop.js';

const { db, queriesDuring } = await press();

test('Accept is read as RFC 9110 has it', async (t) => {
  const { get } = await bookshop(t, { db });
  const cases = {
    'application/json': 'application/json',
    'APPLICATION/JSON': 'application/json',
    'application/json; Charset="UTF-8"': 'application/json',
    'application/json;q=0.5, application/xml;Q=0.9': 'application/xml',
    'application/json, text/plain, */*': 'application/json',
    'text/*, text/html;q=0': 'text/csv',
    'application/*': 'application/json',
    '*/*, text/html;q=0': 'application/json',
    'image/png, */*;q=0.1': 'text/html',
    '*/*': 'text/html',
    'application/json;q=0': 406,
    'application/json; charset=latin1': 406,
    'image/png': 406,
  };
  for (const [accept, expected] of Object.entries(cases)) {
    const { type, status } = await get('/books/1', accept);
    assert.equal(status === 200 ? type : status, expected, accept);
  }
});

test("browsers' headers, */* and no header give the first declared format", async (t) => {
  class ApiFirst extends BooksController {
    static formats = ['json', 'xml'];
  }
  const { get, url } = await bookshop(t, { db, controller: ApiFirst });
  for (const accept of [
    'text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,image/apng,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7',
    'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8',
    'text/html, application/xhtml+xml, image/jxr, */*',
    'application/xml,application/xhtml+xml,text/html;q=0.9,text/plain;q=0.8,image/png,*/*;q=0.5',
    '*/*',
  ])
    assert.equal((await get('/books/1', accept)).type, 'application/json', accept);
  const [response] = await once(rawGet(`${url}/books/1`), 'response');
  assert.match(response.resume().headers['content-type'], /^application\/json/);
});

test('an extension outranks Accept, and only a negotiated answer varies by it', async (t) => {
  const { get } = await bookshop(t, { db });
  const [byPath, negotiated] = [await get('/books/1.XML'), await get('/books/1')];
  assert.deepEqual([byPath.type, byPath.headers.get('vary')], ['application/xml', null]);
  assert.equal(negotiated.headers.get('vary'), 'Accept');
  assert.equal((await get('/books.csv')).type, 'text/csv');
  assert.equal((await get('/books.pdf')).status, 406);
});

test('an unacceptable POST gets 406 with what is offered, before any hook or write', async (t) => {
  class Hooked extends BooksController {
    hook = before(() => assert.fail('ran'));
  }
  const { send } = await bookshop(t, { db, controller: Hooked });
  const queries = await queriesDuring(async () => {
    const { status, json, headers } = await send('POST', '/books', { title: 'New' }, { accept: 'image/png' });
    assert.deepEqual([status, headers.get('vary')], [406, 'Accept']);
    assert.deepEqual(json.offered, ['text/html', 'application/json', 'application/xml', 'text/csv']);
  });
  assert.deepEqual(queries, []);
});

test('a controller that declares nothing is HTML only', async (t) => {
  const { get } = await bookshop(t, { db, controller: class BooksController extends restful(Book) {} });
  const statuses = [await get('/books/1', '*/*'), await get('/books/1'), await get('/books/1.json', '*/*')];
  assert.deepEqual(
    statuses.map(({ status }) => status),
    [200, 406, 406],
  );
});

test('formats can be declared per action', async (t) => {
  class Some extends BooksController {
    static formats = ['json', { format: 'csv', only: ['index'] }];
  }
  const { get } = await bookshop(t, { db, controller: Some });
  assert.deepEqual([(await get('/books.csv')).status, (await get('/books/1.csv')).status], [200, 406]);
});

test('a new format is one registration, with a writer or with templates', async (t) => {
  class More extends BooksController {
    static controllerName = 'books';
    static formats = ['html', 'txt', 'atom'];
  }
  const formats = {
    txt: {
      type: 'text/plain',
      write: async ({ name, fields, data }) => `${name} ${await fields()} ${(await data()).title}`,
    },
    atom: { type: 'application/atom+xml' },
  };
  const { get } = await bookshop(t, {
    db,
    controller: More,
    formats,
    views: { 'books/show.atom.njk': '<e>{{ ctx.book.id }}</e>' },
  });
  assert.equal((await get('/books/1', 'text/plain')).body, 'book id,title Book 1');
  const { type, body } = await get('/books/1.atom');
  assert.deepEqual([type, body], ['application/atom+xml', '<e>1</e>']);
});

test('a format that is not registered is named in the error', async (t) => {
  const { get, errors } = await answering(t, () => {}, { statics: { formats: ['yaml'] } });
  assert.equal((await get('/')).status, 500);
  assert.match(errors[0].message, /'yaml'.*exposer\(\{ formats \}\)/s);
});

class BookV2 extends BookDecorator {
  static fields = ['price'];
}
class BookV4 extends BookV2 {
  static omits = ['title'];
}
const api = {
  vendor: 'shop',
  default: 2,
  versions: {
    1: { deprecated: new Date('2024-01-01Z'), sunset: new Date('2030-01-01Z') },
    2: { decorators: [BookV2] },
    3: {},
    4: { decorators: [BookV4] },
  },
};

test('the media type or its parameter picks the version, whose decorators inherit from the one before', async (t) => {
  const { get } = await bookshop(t, { db, api });
  const cases = [
    ['application/vnd.shop.api.v1+json', 1, 'id,title'],
    ['application/vnd.Shop.api.V2+json', 2, 'id,title,price'],
    ['application/vnd.shop.api.v3+json', 3, 'id,title,price'],
    ['application/json; version=4', 4, 'id,price'],
    ['application/vnd.shop.api+json; version="1"', 1, 'id,title'],
    ['application/vnd.shop.api.v9+json, application/vnd.shop.api.v1+json;q=0.5', 1, 'id,title'],
    ['application/vnd.shop.api+json', 2, 'id,title,price'],
    ['application/json', 2, 'id,title,price'],
  ];
  for (const [accept, version, fields] of cases) {
    const { headers, json } = await get('/books/1', accept);
    assert.deepEqual([headers.get('api-version'), Object.keys(json).join()], [String(version), fields], accept);
  }
  const { type, body } = await get('/books/1', 'application/vnd.shop.api.v4+xml');
  assert.equal(type, 'application/vnd.shop.api.v4+xml');
  assert.match(body, /<book><id>1<\/id><price>5<\/price><\/book>$/);
});

test('an unknown version is a 406, and an extension keeps the version that Accept names', async (t) => {
  const { get } = await bookshop(t, { db, api });
  for (const path of ['/books/1', '/books/1.json'])
    for (const accept of ['application/vnd.shop.api.v9+json', 'application/json;version=9'])
      assert.equal((await get(path, accept)).status, 406);
  const { body, headers } = await get('/books/1.csv', 'application/vnd.shop.api.v4+json');
  assert.deepEqual([body, headers.get('vary')], ['id,price\r\n1,5\r\n', 'Accept']);
});

test('a retired version says so, and a page has no version', async (t) => {
  const { get } = await bookshop(t, { db, api });
  const headersFor = async (accept) => {
    const { headers } = await get('/books/1', accept);
    return ['api-version', 'deprecation', 'sunset'].map((name) => headers.get(name));
  };
  assert.deepEqual(await headersFor('application/json;version=1'), [
    '1',
    '@1704067200',
    'Tue, 01 Jan 2030 00:00:00 GMT',
  ]);
  assert.deepEqual(await headersFor('application/json'), ['2', null, null]);
  assert.deepEqual(await headersFor('text/html'), [null, null, null]);
});

test('a version also replaces a decorator that code names by its class, at any depth', async (t) => {
  class Wrapper extends Decorator {
    static fields = ['book'];

    book() {
      return this.decorate(this.object, { with: BookDecorator });
    }
  }
  class Fresh extends BookDecorator {
    static omits = ['id'];
  }
  const { get } = await answering(t, (c) => c.respondWith({ id: 1, title: 'T', price: 2 }, { decorate: Wrapper }), {
    decorators: [BookDecorator],
    api: { ...api, versions: { ...api.versions, 5: { decorators: [Fresh] } } },
  });
  assert.deepEqual((await get('/', 'application/json;version=4')).json, { book: { id: 1, price: 2 } });
  assert.deepEqual((await get('/', 'application/json;version=5')).json, { book: { title: 'T' } });
});

test("a version's decorator that would replace nothing, or what another replaces, fails at the start", () => {
  const start = (...decorators) =>
    exposer({ views: '.', decorators: [BookDecorator], api: { vendor: 'shop', versions: { 1: { decorators } } } });
  assert.throws(() => start(withFields('id')), { code: 'E_UNPLACED_DECORATOR' });
  assert.throws(() => start(BookV2, BookV4), { code: 'E_UNPLACED_DECORATOR' });
  assert.throws(() => exposer({ views: '.', api: { vendor: 'shop', default: 3, versions: { 1: {} } } }), /default/);
});
