// The helpers as applications meet them: in real templates, bound to real requests.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import Router from '@koa/router';
import i18next from 'i18next';
import { action, Controller, exposed, exposer, Helpers, renderCtx, resources, restful } from 'koa-context-exposer';
import { Book, press } from '../decorators/press.js';
import { pageOf, site } from '../support/site.js';
import { environmentWith, folderWith, later } from '../support/templates.js';
import { parse, sent } from './parsed.js';

const { db } = await press();

class PagesController extends Controller {
  text = exposed(() => later(this.koa.query.text));
  no = exposed(() => later(false));
}
class BooksController extends restful(Book, { permit: ['title', 'price'] }) {}

const inLanguage = (language) => ({ init: { headers: { 'accept-language': language } } });
const bookPage = async (t, template, options) =>
  site(t, {
    db,
    views: { 'books/show.njk': template, 'books/edit.njk': template },
    routes: (router) => resources(router, 'books', BooksController),
    ...options,
  });

test('markup helpers wait for their arguments, take keywords and blocks, and escape', async (t) => {
  const template = `{{ ctx.h.tag("p", ctx.text, title=ctx.text) }}{{ ctx.h.linkIf(ctx.no, "if", "/a") }}
    {% call ctx.h.link("/b", data={ x: ctx.text }) %}<b>{{ ctx.text }}</b>{% endcall %}
    {{ ctx.h.link("js", "javascript:alert(1)") }}{{ ctx.h.image("/i.png", alt=ctx.text) }}{{ ctx.h.markdown(ctx.text) }}`;
  const text = '"><script>';
  const { elements } = parse((await pageOf(t, PagesController, template, { path: `/?text=${text}` })).body);
  assert.deepEqual(
    elements.map((element) => [element.tag, ...Object.values(element.attributes), element.text]),
    [
      ['p', text, text],
      ['a', '/b', text, text],
      ['b', text],
      ['img', '/i.png', text, ''],
      ['p', text],
    ],
  );
});

test('paths and URLs come from named routes and records', async (t) => {
  const template = `{{ ctx.h.path("books", query={ q: "a b" }) }} {{ ctx.h.path(ctx.book, action="edit") }} {{ ctx.h.url(ctx.book) }}`;
  const { visit, url } = await bookPage(t, template);
  assert.equal((await visit('/books/2')).body, `/books?q=a+b /books/2/edit ${url}/books/2`);
});

test('what a form and a button send is accepted, and a refused form shows what was typed', async (t) => {
  const { visit } = await bookPage(
    t,
    `{% if ctx.h.flash.notice %}{{ ctx.h.buttonTo("Delete", ctx.book, method="delete") }}
    {% else %}{% call(f) ctx.h.form(ctx.book) %}{{ f.field("title") }}{{ f.field("price") }}{% endcall %}{% endif %}`,
  );
  const submit = ({ body }, changes) =>
    visit(parse(body).one('form').attributes.action, {
      method: 'POST',
      body: new URLSearchParams({ ...Object.fromEntries(sent(body)), ...changes }),
    });
  const refused = await submit(await visit('/books/6/edit'), { 'book[price]': '<ten>' });
  assert.equal(refused.status, 422);
  assert.equal(Object.fromEntries(sent(refused.body))['book[price]'], '<ten>');
  assert.equal((await submit(refused, { 'book[price]': '10' })).status, 303);
  assert.equal((await submit(await visit('/books/6'))).status, 303);
  assert.equal((await visit('/books/6')).status, 404);
});

test('concurrent requests each keep their locale, time zone and user', async (t) => {
  const { visit } = await site(t, {
    views: {
      'pages/index.njk': `{{ ctx.no }} {{ ctx.h.t("hi", name=ctx.h.currentUser.name) }} {{ ctx.h.number(1234.5) }} {{ ctx.h.time(0, hourCycle="h23") }}`,
    },
    routes: (router) => router.get('/', action(PagesController, 'index')),
    translations: { en: { hi: 'Hello {{name}}' }, de: { hi: 'Hallo {{name}}' } },
    timeZone: (koa) => koa.query.zone,
    currentUser: (koa) => later({ name: koa.query.user }),
  });
  const answers = await Promise.all([
    visit('/?user=A%26B', inLanguage('fr, en;q=0.5').init),
    visit('/?user=Bo&zone=Asia/Tokyo', inLanguage('de-AT').init),
  ]);
  assert.deepEqual(
    answers.map(({ body }) => body),
    ['false Hello A&amp;B 1,234.5 00:00', 'false Hallo Bo 1.234,5 09:00'],
  );
});

test('Vary names the language and the credentials only where the page used them', async (t) => {
  const translations = { en: { hi: 'Hello' }, de: { hi: 'Hallo' } };
  const varyOf = async (template) => (await pageOf(t, PagesController, template, { translations })).headers.get('vary');
  assert.equal(await varyOf('plain'), null);
  assert.equal(await varyOf('{{ ctx.h.t("hi") }}'), 'Accept-Language');
  assert.equal(await varyOf('{{ ctx.h.currentUser }}'), 'Cookie, Authorization');
});

test('the current user is found once, and only if someone asks', async (t) => {
  const currentUser = t.mock.fn(() => later({ name: 'Ann' }));
  await pageOf(t, PagesController, '{{ ctx.h.locale }}', { currentUser });
  assert.equal(currentUser.mock.callCount(), 0);
  await pageOf(t, PagesController, '{{ ctx.h.currentUser.name }}{{ ctx.h.currentUser.name }}', { currentUser });
  assert.equal(currentUser.mock.callCount(), 1);
});

test("a malformed locale from the request falls back, and an application's helpers are on ctx.h", async (t) => {
  class AppHelpers extends Helpers {
    price(cents, { currency }) {
      return this.money(cents / 100, currency);
    }
  }
  const options = { helpers: AppHelpers, locale: (koa) => koa.query.l, path: '/?l=no_such!' };
  assert.equal((await pageOf(t, PagesController, '{{ ctx.h.price(150, currency="USD") }}', options)).body, '$1.50');
});

test('outside a request, helpers have a base URL, a locale and no CSRF token', async () => {
  const router = new Router();
  resources(router, 'books', BooksController);
  const environment = environmentWith({
    'mail.njk': '{{ ctx.h.url("books") }} {{ ctx.h.date(0) }}[{{ ctx.h.csrfToken }}]',
  });
  const h = exposer({ environment, router }).helpers({ baseUrl: 'https://example.com/', locale: 'de' });
  assert.equal(String(await renderCtx(h, 'mail')), 'https://example.com/books 01.01.1970[]');
});

const greeting = async (t, translations, language) =>
  (await pageOf(t, PagesController, '{{ ctx.h.t("hi", name="&") }}', { translations, ...inLanguage(language) })).body;

test("an i18next instance serves each request's language, and its own default for the rest", async (t) => {
  const instance = i18next.createInstance();
  const resources = { de: { translation: { hi: 'Hallo {{name}}' } }, fr: { translation: { hi: 'Salut {{name}}' } } };
  await instance.init({ resources, fallbackLng: 'fr' });
  assert.equal(await greeting(t, instance, 'de'), 'Hallo &amp;');
  assert.equal(await greeting(t, instance, 'ja'), 'Salut &amp;');
});

test('translation files are read with a byte-order mark, CRLF or in UTF-16', async (t) => {
  const json = (hi) => `\uFEFF{\r\n"hi": "${hi}"\r\n}`;
  const folder = folderWith({
    'de.json': Buffer.from(json('Grüß'), 'utf16le'),
    'en.json': json('Hi 👋'),
    'pt_br.json': Buffer.from(json('Olá'), 'utf16le').swap16(),
    '._de.json': '\0',
  });
  for (const [language, expected] of Object.entries({ de: 'Grüß', 'pt-BR': 'Olá', ja: 'Hi 👋' }))
    assert.equal(await greeting(t, pathToFileURL(folder), language), expected);
  assert.equal(await greeting(t, { de: join(folder, 'de.json'), en: { hi: 'Hi' } }, 'ja'), 'Grüß');
});

test('a translation file that cannot be read fails at the start, with its name and the cause', () => {
  const start = (files) => () => exposer({ views: '.', translations: pathToFileURL(folderWith(files)) });
  assert.throws(start({ 'de.json': Buffer.from('{"hi":"Grüß"}', 'latin1') }), /de\.json: it is not in UTF-8/);
  assert.throws(start({ 'de.json': Buffer.from('{}', 'utf16le') }), /de\.json: it is not in UTF-8/);
  assert.throws(start({ 'de.json': '{"a":1,}' }), /de\.json: .*JSON/);
  assert.throws(start({ 'de.json': '[]' }), /does not hold an object/);
  assert.throws(start({}), { code: 'E_INVALID_TRANSLATIONS' });
});
