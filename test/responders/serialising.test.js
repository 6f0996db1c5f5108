import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Decorator, html, ListDecorator } from 'koa-context-exposer';
import { Author, Book, press } from '../decorators/press.js';
import { later } from '../support/templates.js';
import { answering, BookDecorator, BooksController, bookshop, withFields } from './bookshop.js';

const { db, queriesDuring } = await press();
const prolog = '<?xml version="1.0" encoding="UTF-8"?>';

test('JSON, XML and CSV send the declared fields and no other column', async (t) => {
  const { get } = await bookshop(t, { db });
  assert.equal((await get('/books/1')).body, '{"id":1,"title":"Book 1"}');
  assert.equal(
    (await get('/books.xml?per_page=1')).body,
    `${prolog}<books><book><id>1</id><title>Book 1</title></book></books>`,
  );
  assert.equal((await get('/books/1.csv')).body, 'id,title\r\n1,Book 1\r\n');
});

test('a record with no declared fields is an error for the developer, in every format', async (t) => {
  class Undeclared extends Decorator {}
  const cases = [
    [(c) => c.respondWith(c.records.all(Author)), /This Author .* has no decorator/],
    [(c) => c.respondWith(c.db('authors')), /A plain object .* has no decorator/],
    [(c) => c.respondWith(c.db('authors').first(), { decorate: Undeclared }), /Undeclared declares no fields/],
    [(c) => c.respondWith(c.records.all(Book), { decorate: withFields('author') }), /This Author/],
  ];
  for (const [index, message] of cases) {
    const { get } = await answering(t, index, { db });
    for (const accept of ['application/json', 'application/xml', 'text/csv']) {
      const { status, body, error } = await get('/', accept);
      assert.deepEqual([status, error.code], [500, 'E_NO_FIELDS']);
      assert.match(error.message, message);
      assert.doesNotMatch(body, /SECRET/);
    }
  }
});

test('plain knex rows are sent through a decorator, in one query', async (t) => {
  const index = (c) => c.respondWith(c.db('authors').orderBy('id').limit(2), { decorate: withFields('name') });
  const { get } = await answering(t, index, { db });
  assert.equal(
    (await queriesDuring(async () => assert.equal((await get('/', 'text/csv')).body, 'name\r\nAnn\r\nBo\r\n'))).length,
    1,
  );
  assert.deepEqual((await get('/')).json, [{ name: 'Ann' }, { name: 'Bo' }]);
});

test('a field that the row lacks, or that is denied, is an error', async (t) => {
  class Denied extends withFields('secret') {
    static denies = ['secret'];
  }
  for (const decorate of [withFields('name'), Denied]) {
    const { get } = await answering(t, (c) => c.respondWith(c.db('authors').select('id', 'secret'), { decorate }), {
      db,
    });
    assert.equal((await get('/')).error.code, 'E_UNKNOWN_API_FIELD');
  }
});

test('a field that is undefined for this user is left out', async (t) => {
  class ByRole extends withFields('name', 'secret') {
    async secret() {
      return (await this.h.currentUser) ? this.object.secret : undefined;
    }
  }
  const index = (c) => c.respondWith({ name: 'Ann', secret: 's' }, { decorate: ByRole });
  const { get } = await answering(t, index, { currentUser: (koa) => later(koa.query.admin) });
  assert.deepEqual(
    [(await get('/')).json, (await get('/?admin=1')).json],
    [{ name: 'Ann' }, { name: 'Ann', secret: 's' }],
  );
  assert.equal((await get('/', 'text/csv')).body, 'name,secret\r\nAnn,\r\n');
});

const circular = [
  class BookDecorator extends withFields('id', 'author') {},
  class AuthorDecorator extends withFields('name', 'books') {},
];

test('nested records load in one query per association, and a circle ends', async (t) => {
  const index = (c) => c.respondWith(c.records.all(Book).orderBy('id'));
  const { get } = await answering(t, index, { db, decorators: circular });
  assert.deepEqual((await get('/')).json[2], { id: 3, author: { name: 'Bo', books: [{ id: 3 }, { id: 4 }] } });
  const all = await queriesDuring(() => get('/'));
  assert.ok(all.length <= 4, all.join('\n'));
  // The header takes one more.
  assert.equal((await queriesDuring(() => get('/', 'text/csv'))).length, all.length + 1);
});

test('values become plain data, and data that holds itself ends', async (t) => {
  const ring = { n: 1 };
  Object.assign(ring, { a: ring, b: later(ring) });
  const value = {
    at: new Date(0),
    big: 2n ** 64n,
    bytes: Buffer.from('hi'),
    markup: html`<b>`,
    tags: ['a', later(null)],
    ring,
  };
  const { get } = await answering(t, (c) => c.respondWith(value, { decorate: withFields(...Object.keys(value)) }));
  assert.deepEqual((await get('/')).json, {
    at: '1970-01-01T00:00:00.000Z',
    big: '18446744073709551616',
    bytes: 'aGk=',
    markup: '<b>',
    tags: ['a', null],
    ring: { n: 1 },
  });
  assert.match((await get('/', 'application/xml')).body, /<tags><tag>a<\/tag><tag nil="true"\/><\/tags>/);
  assert.match((await get('/', 'text/csv')).body, /,"\[""a"",null\]","\{""n"":1\}"\r\n$/);
});

test('a list that is decorated already is sent with that decorator, whatever its collection decorator allows', async (t) => {
  class Priced extends withFields('price') {
    static list = class extends ListDecorator {
      static allows = ['scope'];
    };
  }
  const index = (c) => c.respondWith(c.decorate(c.records.all(Book).orderBy('id'), { with: Priced }).scope('dear', 25));
  const { get } = await answering(t, index, { db, decorators: [BookDecorator] });
  assert.equal((await get('/', 'text/csv')).body, 'price\r\n25\r\n30\r\n');
  assert.deepEqual((await get('/')).json, [{ price: 25 }, { price: 30 }]);
});

test('an empty list keeps its CSV header', async (t) => {
  const none = (c) => c.records.all(Book).where('id', 0);
  const decorate = withFields('price');
  const cases = [
    [(c) => c.respondWith(none(c)), 'id,title\r\n'],
    [(c) => c.respondWith(none(c), { decorate }), 'price\r\n'],
    [(c) => c.respondWith(c.decorate(none(c), { with: decorate })), 'price\r\n'],
    [(c) => c.respondWith([], { decorate }), 'price\r\n'],
  ];
  for (const [index, header] of cases) {
    const { get } = await answering(t, index, { db, decorators: [BookDecorator] });
    assert.deepEqual([(await get('/', 'text/csv')).body, (await get('/')).body], [header, '[]']);
  }
});

test('a page of a list has Link headers that keep the query, and CSV is whole unless asked for a page', async (t) => {
  const { get } = await bookshop(t, { db });
  const { headers, json } = await get('/books?q=%3E&per_page=2&page=2');
  const link = (page, relation) => `</books?q=%3E&per_page=2&page=${page}>; rel="${relation}"`;
  assert.equal(headers.get('link'), [link(1, 'first'), link(1, 'prev'), link(3, 'next'), link(3, 'last')].join(', '));
  assert.deepEqual([headers.get('total-count'), json[0].id], ['6', 3]);
  assert.doesNotMatch((await get('/books?page=2')).headers.get('link'), /next/);
  const [whole, page] = [await get('/books.csv'), await get('/books.csv?page=2')];
  assert.deepEqual([whole.body.match(/Book/g).length, whole.headers.get('link')], [6, null]);
  assert.equal(page.body, 'id,title\r\n5,Book 5\r\n6,Book 6\r\n');
});

test('hostile text in a sort parameter never reaches SQL, even with no allow-list', async (t) => {
  class Sorted extends BooksController {
    findAll() {
      const { sort, direction } = this.koa.query;
      return this.records.all(Book).orderBy(sort, direction);
    }
  }
  const { get } = await bookshop(t, { db, controller: Sorted });
  assert.equal((await get('/books?sort=price&direction=desc')).json[0].id, 6);
  const texts = [
    'id; drop table books',
    '(select secret from authors)',
    'id" desc --',
    'id`',
    'id as x',
    '*',
    'books.*',
    'books.nope',
    '?',
    'id\0',
    '__proto__',
    '',
  ];
  for (const text of texts) {
    for (const query of [{ sort: text }, { sort: 'id', direction: text }]) {
      const work = async () => assert.equal((await get(`/books?${new URLSearchParams(query)}`)).status, 500, text);
      assert.deepEqual(
        (await queriesDuring(work)).filter((sql) => /order by/i.test(sql)),
        [],
        text,
      );
    }
  }
  // A name with a dot may be a joined table's, so the database gets it, quoted.
  const dotted = await queriesDuring(async () => assert.equal((await get('/books?sort=a.b";`--')).status, 500));
  for (const sql of dotted.filter((one) => /order by/.test(one)))
    assert.match(sql, /order by ("a"\."b"";`--"|`a`\.`b";``--`) asc/);
});

test('fields that come late keep their order, and one that fails is the one failure', async (t) => {
  const fields = withFields('a', 'b', 'c', 'd');
  const value = { a: later(later(1)), b: later(undefined), c: [later(undefined), later([later(2)])], d: 3 };
  const { get } = await answering(t, (c) => c.respondWith([later(value), value], { decorate: fields }));
  const row = '{"a":1,"c":[null,[2]],"d":3}';
  assert.equal((await get('/')).body, `[${row},${row}]`);

  const broken = () => ({
    ...value,
    a: later().then(() => assert.fail('late')),
    b: later().then(() => assert.fail('later')),
  });
  const failing = await answering(t, (c) => c.respondWith(broken(), { decorate: fields }));
  const { status, error } = await failing.get('/');
  assert.deepEqual([status, error.message], [500, 'late']);
});

test('a value that fails at once leaves no promise after it unheard', async (t) => {
  const failing = () => later().then(() => assert.fail('late'));
  const fields = withFields('a', 'b');
  const values = [
    () => ({ a: [new Author(), failing()], b: 1 }),
    () => ({ a: new Author(), b: failing() }),
    () => [{ b: 1 }, failing()],
  ];
  for (const value of values) {
    const { get } = await answering(t, (c) => c.respondWith(value(), { decorate: fields }));
    const { status, error } = await get('/');
    assert.equal(status, 500);
    assert.match(error.code, /FIELD/);
  }
});
