import assert from 'node:assert/strict';
import { test } from 'node:test';
import { items, member } from '../../dist/templates/protocol.js';
import { parse, sent } from './parsed.js';
import { helpers } from './stub-source.js';

process.env.TZ = 'Asia/Tokyo';

const h = helpers();
const shown = (value, type) => parse(h.form({ a: value }).input('a', { type })).one('input').attributes.value;
const optionsOf = (select) =>
  parse(select)
    .all('option')
    .map(({ text, attributes }) => `${text}=${attributes.value}${'selected' in attributes ? '*' : ''}`);

test('a new record is posted and a saved one is patched', () => {
  assert.deepEqual(sent(h.form({}).wrap('')), [['_csrf', 'token']]);
  const form = h.form({ id: 7 }, { class: 'a' });
  assert.deepEqual(parse(form.wrap('')).one('form').attributes, { class: 'a', action: '/posts/7', method: 'post' });
  assert.deepEqual(Object.fromEntries(sent(form.wrap(''))), { _method: 'PATCH', _csrf: 'token' });
  assert.deepEqual([parse(h.form({}).submit()).text, parse(form.submit()).text], ['Create post', 'Update post']);
});

test("a form with its own URL never asks for the record's route", () => {
  const subject = {
    name: 'post',
    value: () => 'b',
    errors: {},
    get action() {
      throw new Error('no route');
    },
  };
  const form = helpers({ formSubject: () => subject }).form({}, { url: '/x', method: 'put', name: 'draft' });
  assert.deepEqual(Object.fromEntries(sent(form.wrap(form.input('a')))), {
    _method: 'PUT',
    _csrf: 'token',
    'draft[a]': 'b',
  });
});

test('a search form has bare names and no token', () => {
  const form = h.form(null, { url: '/find', method: 'get', values: { q: 'koa' } });
  assert.equal(
    String(form.wrap(form.input('q'))),
    '<form action="/find" method="get"><input type="text" name="q" value="koa" id="q"></form>',
  );
});

test('a form with no record takes its errors as an option', () => {
  const form = h.form(null, { name: 'session', errors: { email: 'is unknown' } });
  assert.deepEqual([form.messages('email'), form.messages('constructor')], [['is unknown'], []]);
  assert.equal(form.value('constructor'), undefined);
});

test('misuse is named', () => {
  assert.throws(() => h.form({}, { method: 'fetch' }), { code: 'E_INVALID_OPTION' });
  assert.throws(() => h.form(Promise.resolve({})), { code: 'E_UNRESOLVED_VALUE' });
  assert.throws(() => String(h.form({})), { code: 'E_FORM_PRINTED' });
  assert.throws(() => h.form({}).field('a', { type: 'radio' }), { code: 'E_INVALID_OPTION' });
  assert.throws(() => h.form({}).select('a', [{ id: 1, title: 'A' }]), /labelField.*id, title/);
});

test("dates take their input's format, in UTC", () => {
  const moment = new Date('2024-03-09T23:30:00Z');
  assert.deepEqual(
    ['date', 'datetime-local', 'time', 'month'].map((type) => shown(moment, type)),
    ['2024-03-09', '2024-03-09T23:30', '23:30', '2024-03'],
  );
  assert.equal(shown('2024-03-09 23:30:15+01:00', 'datetime-local'), '2024-03-09T22:30:15');
  assert.equal(shown('2024-03-09T23:30', 'datetime-local'), '2024-03-09T23:30');
});

test('what was typed comes back, whatever its shape', () => {
  assert.deepEqual([shown('30 Feb', 'date'), shown('1,5', 'number'), shown(0, 'number')], ['30 Feb', '1,5', '0']);
  assert.equal(shown(Object.assign(Object.create(null), { toString: 'x' })), '{"toString":"x"}');
});

test('a password is never echoed', () => {
  const form = h.form({ password: 'secret', password_confirmation: 'secret', pin: 'secret' });
  const fields = [form.field('password'), form.input('password_confirmation'), form.input('pin', { type: 'password' })];
  assert.doesNotMatch(fields.join(''), /secret/);
  assert.equal(fields.join('').match(/type="password"/g).length, 3);
});

test('a file input makes the form multipart', () => {
  const form = h.form({});
  const { attributes } = parse(form.wrap(form.fields('a').field('photo', { type: 'file' }))).one('form');
  assert.equal(attributes.enctype, 'multipart/form-data');
});

test('a textarea keeps its leading line break', () => {
  assert.equal(parse(h.form({ a: '\nb</textarea>' }).textarea('a')).text, '\nb</textarea>');
});

test('a checkbox sends 0, then 1 if ticked', () => {
  const values = (a, options) => sent(h.form({ a }).checkbox('a', options)).map((pair) => pair.join('='));
  for (const a of [true, 1, '1', 'on', 'true', ['0', '1']]) assert.deepEqual(values(a), ['post[a]=0', 'post[a]=1']);
  for (const a of [false, 0, '0', null, '', ['0']]) assert.deepEqual(values(a), ['post[a]=0']);
  assert.deepEqual(values(true, { disabled: true }), []);
});

test('radio buttons have distinct ids, and the current one is checked', () => {
  const form = h.form({ a: 'C#' });
  const buttons = ['C++', 'C#', 'C__'].map((value) => form.radio('a', value)).join('');
  assert.deepEqual(sent(buttons), [['post[a]', 'C#']]);
  assert.equal(new Set(parse(buttons).elements.map(({ attributes }) => attributes.id)).size, 3);
});

test('a select takes strings and pairs, and a blank option', () => {
  const select = h.form({ a: 2 }).select('a', ['x', ['Two', '2']], { blank: 'Choose' });
  assert.deepEqual(optionsOf(select), ['Choose=', 'x=x', 'Two=2*']);
});

test('a select loads a lazy list and reads its records as a template would', async () => {
  const records = [{ key: 1, title: async () => 'One' }, { [member]: (name) => ({ key: 2, title: 'Two' })[name] }];
  const list = Promise.resolve({ [items]: async () => records });
  const select = await h.form({ a: '1' }).select('a', list, { labelField: 'title', valueField: 'key' });
  assert.deepEqual(optionsOf(select), ['One=1*', 'Two=2']);
});

test('a multiple select sends a list, even with nothing chosen', () => {
  const select = h.form({ a: [1, '3'] }).select('a', [1, 2, 3], { multiple: true });
  assert.deepEqual(optionsOf(select), ['1=1*', '2=2', '3=3*']);
  assert.equal(parse(select).one('select').attributes.name, 'post[a][]');
  assert.deepEqual(sent(select), [['post[a][]', '']]);
});

test('nested fields have nested names, values and errors', () => {
  const form = h.form({ rows: [{ color: 'red' }], $errors: { 'rows.0.color': ['is dull'] } }, { idPrefix: 'p7' });
  const row = form.fields('rows').fields(0);
  assert.deepEqual(
    [row.name('color'), row.id('color'), row.value('color'), row.messages('color')],
    ['post[rows][0][color]', 'p7_rows_0_color', 'red', ['is dull']],
  );
  assert.equal(parse(form.errorSummary()).one('a').attributes.href, '#p7_rows_0_color');
});

test('a field ties its label, hint and error to its control', () => {
  const form = h.form({ pageTitle: 'old', $typed: { pageTitle: 'new' }, $errors: { pageTitle: ['is taken'] } });
  assert.equal(
    String(form.field('pageTitle', { hint: 'Short', aria: { describedby: 'mine' } })),
    '<div class="field field-invalid"><label for="post_pageTitle">Page title</label>' +
      '<p class="field-hint" id="post_pageTitle_hint">Short</p>' +
      '<input type="text" aria-invalid="true" name="post[pageTitle]" value="new"' +
      ' aria-describedby="mine post_pageTitle_hint post_pageTitle_error" id="post_pageTitle">' +
      '<p class="field-error" id="post_pageTitle_error">is taken</p></div>',
  );
});

test('a valid form has no trace of errors', () => {
  const form = h.form({ $errors: { a: [] } });
  assert.doesNotMatch(String(form.field('a')), /aria-|error|invalid/);
  assert.equal(String(form.errorSummary()), '');
});

test('a group of choices is a fieldset in which every control is labelled', () => {
  const form = h.form({ a: ['y'], $errors: { a: ['is wrong'] } });
  const group = form.field('a', { type: 'checkbox', choices: ['x', 'y'] });
  const { one, all } = parse(group);
  const ids = all('input').flatMap(({ attributes }) => attributes.id ?? []);
  assert.deepEqual(ids, ['post_a', 'post_a_choice_y']);
  assert.deepEqual(
    all('label').map(({ attributes }) => attributes.for),
    ids,
  );
  assert.equal(one('fieldset').attributes['aria-describedby'], 'post_a_error');
  assert.deepEqual(sent(group).flat(), ['post[a][]', '', 'post[a][]', 'y']);
  assert.deepEqual(sent(form.field('a', { type: 'radio', choices: ['x', 'y'] })), [['post[a]', 'y']]);
});

test('the summary is an alert that links to each field', () => {
  const { one, all } = parse(h.form({ $errors: { '': ['Try later'], author_id: ['is unknown'] } }).errorSummary());
  assert.equal(one('div').attributes.role, 'alert');
  assert.deepEqual([all('li')[0].text, all('li')[1].text], ['Try later', 'Author: is unknown']);
  assert.deepEqual(all('a'), [{ tag: 'a', attributes: { href: '#post_author_id' }, text: 'Author: is unknown' }]);
});
