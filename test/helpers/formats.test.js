import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatterCache } from '../../dist/helpers/formats/formatters.js';
import { helpers } from './stub-source.js';

// Nothing may depend on the server's own zone.
process.env.TZ = 'Asia/Tokyo';

const h = helpers();
const pacific = helpers({ locale: 'en-GB', timeZone: 'America/Los_Angeles' });
const badArgument = { code: 'E_INVALID_HELPER_ARGUMENT' };

test("a moment is shown in the request's locale and zone", () => {
  assert.equal(h.date(new Date('2024-03-09T23:30Z')), 'Mar 9, 2024');
  assert.equal(pacific.dateTime('2024-03-09T02:30:00Z'), '8 Mar 2024, 18:30');
  assert.equal(pacific.time('2024-03-09 04:30:00.123+02'), '18:30');
  assert.equal(pacific.time('2024-03-09 02:30:00'), '18:30');
});

test('a day with no time does not shift', () => {
  assert.equal(pacific.date('2024-03-09'), '9 Mar 2024');
});

test('options refine or replace the default style', () => {
  assert.equal(h.date(0, { dateStyle: 'long' }), 'January 1, 1970');
  assert.equal(h.date(0, { month: 'long' }), 'January');
  assert.equal(pacific.time('2024-03-09T12:30Z', { timeZone: 'UTC', timeZoneName: 'short' }), '12:30 UTC');
});

test('blank values give empty text', () => {
  for (const name of ['date', 'time', 'dateTime', 'relativeTime', 'number', 'truncate']) {
    for (const blank of [null, undefined, '']) assert.equal(h[name](blank), '');
  }
  assert.equal(h.money(null, 'USD'), '');
});

test('an ambiguous or impossible date or number is never guessed', () => {
  for (const date of ['03/09/2024', '2023-02-30', '2024-01-01T25:00', new Date(Number.NaN)]) {
    assert.throws(() => h.date(date), badArgument);
  }
  assert.throws(() => h.number('1,234'), badArgument);
});

test('a misspelt option and a bad locale are named', () => {
  assert.throws(() => h.date(0, { dateStlye: 'long' }), /Did you mean dateStyle/);
  assert.throws(() => helpers({ locale: 'en_US' }).number(1), { code: 'E_INVALID_FORMAT', message: /en_US/ });
  assert.throws(() => h.money(1), { code: 'E_INVALID_FORMAT' });
});

test('relative time picks its unit', () => {
  const from = (value) => h.relativeTime(value, { now: '2024-03-09T12:00Z' });
  assert.equal(from('2024-03-09T12:00Z'), 'now');
  assert.equal(from('2024-03-09T11:00:01Z'), '59 minutes ago');
  assert.equal(from('2024-03-09T15:00Z'), 'in 3 hours');
  assert.equal(from('2024-03-07T23:00Z'), '2 days ago');
  assert.equal(from('2024-02-20'), '2 weeks ago');
  assert.equal(from('2023-12-01'), '3 months ago');
  assert.equal(from('2022-01-01'), '2 years ago');
  assert.equal(h.relativeTime(Date.now() - 330_000), '5 minutes ago');
});

test("today is the reader's today", () => {
  assert.equal(h.relativeTime('2024-03-09', { now: '2024-03-09T02:00Z' }), 'today');
  assert.equal(pacific.relativeTime('2024-03-09', { now: '2024-03-09T02:00Z' }), 'tomorrow');
});

test('numbers and money follow the locale and lose no digits', () => {
  assert.equal(helpers({ locale: 'de' }).number(1234.5), '1.234,5');
  assert.equal(h.money('9007199254740993.10', 'USD'), '$9,007,199,254,740,993.10');
  assert.equal(h.number(0.5, { style: 'percent' }), '50%');
});

test('pluralize counts and inflects', () => {
  const phrases = [h.pluralize('1', 'post'), h.pluralize(0, 'person'), h.pluralize(1200n, 'is', 'are')];
  assert.deepEqual(phrases, ['1 post', '0 people', '1,200 are']);
});

test('truncate keeps emoji and accents whole, within the length', () => {
  const family = '👨‍👩‍👧‍👦';
  assert.equal(h.truncate(family.repeat(50), 3), `${family}${family}…`);
  assert.equal(h.truncate(family.repeat(3), 3), family.repeat(3));
  assert.equal(h.truncate('abe\u0301cd', 3, { omission: '' }), 'abe\u0301');
  assert.equal(h.truncate('abcdef', 2, { omission: '...' }), '..');
  assert.equal(h.truncate('one two three', 11, { words: true }), 'one two…');
  assert.throws(() => h.truncate('abc', -1), badArgument);
});

test('formatters are reused, but not kept without bound', () => {
  const formatter = formatterCache('Stub', (locale) => ({ locale }));
  const first = formatter('en', {});
  assert.equal(formatter('en', {}), first);
  for (let index = 0; index < 1000; index++) formatter(`x-${index}`, {});
  assert.notEqual(formatter('en', {}), first);
});
