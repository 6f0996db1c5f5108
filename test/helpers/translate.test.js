import assert from 'node:assert/strict';
import { test } from 'node:test';
import i18next from 'i18next';
import { createTranslator } from '../../dist/helpers/translator.js';
import { helpers } from './stub-source.js';

const translator = createTranslator({
  en: {
    site: 'Blog',
    hello: 'Hello <{{name}}>',
    welcome: '{{name}} at $t(site)',
    posts_one: 'one post',
    posts_other: '{{count}} posts',
  },
  fr: {
    site: 'Carnet',
    hello: 'Salut {{name}}',
    forms: { labels: { post: { title: 'Titre' } }, names: { post: 'le billet' }, create: 'Créer {{name}}' },
  },
});
const [en, fr] = ['en', 'fr-CA'].map((locale) => helpers({ locale, translator }));

test('requests share a translator but not a locale', () => {
  assert.deepEqual([fr.t('site'), en.t('site'), fr.t('site')], ['Carnet', 'Blog', 'Carnet']);
  assert.deepEqual(translator.locales, ['en', 'fr']);
});

test('a missing message comes from the fallback locale, or is its key', () => {
  assert.equal(fr.t('welcome', { name: 'Al' }), 'Al at Carnet');
  assert.equal(fr.t('no:such.key'), 'no:such.key');
  const german = createTranslator({ de: { a: 'A' } });
  assert.equal(helpers({ translator: german }).t('a'), 'A');
});

test('count chooses the plural form', () => {
  assert.deepEqual([en.t('posts', { count: 1 }), en.t('posts', { count: 2 })], ['one post', '2 posts']);
});

test('the result is unescaped text, for the template to escape once', () => {
  assert.equal(en.t('hello', { name: 'A & B' }), 'Hello <A & B>');
});

test('markup among the values stays markup, and the message is escaped', () => {
  assert.equal(String(en.html`${en.t('hello', { name: en.link('&', '/') })}`), 'Hello &lt;<a href="/">&amp;</a>&gt;');
});

test("a user's text is not read as i18next's syntax", () => {
  assert.equal(en.t('welcome', { name: '$t(site) {{lng}} $&' }), '$t(site) {{lng}} $& at Blog');
});

test("the application's own instance is used without being changed", async () => {
  const own = i18next.createInstance();
  await own.init({
    lng: 'en',
    resources: { en: { translation: { a: '{{b}}' } }, fr: { translation: { a: 'é{{b}}' } } },
  });
  assert.equal(helpers({ locale: 'fr', translator: createTranslator(own) }).t('a', { b: '<' }), 'é<');
  assert.equal(own.t('a', { b: '<' }), '&lt;');
});

test("a form's own words can be translated", () => {
  const form = fr.form({});
  assert.equal(String(form.label('title')), '<label for="post_title">Titre</label>');
  assert.equal(String(form.label('body')), '<label for="post_body">Body</label>');
  assert.equal(String(form.submit()), '<button type="submit">Créer le billet</button>');
});

test('missing or misshapen translations are named', () => {
  assert.throws(() => helpers().t('a'), { code: 'E_NO_TRANSLATIONS' });
  assert.throws(() => createTranslator({ hello: 'Hello' }), { code: 'E_INVALID_OPTION' });
});
