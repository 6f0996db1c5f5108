import assert from 'node:assert/strict';
import { test } from 'node:test';
import { example, signedIn, tokenIn } from '../support/example.js';
import { client } from '../support/site.js';

const { url, db } = await example();

async function signIn(browser, email, password) {
  const _csrf = tokenIn((await browser.visit('/session/new')).body);
  return browser.visit('/session', { method: 'POST', body: new URLSearchParams({ email, password, _csrf }) });
}

test('an account shown on the sign-in page signs in, and returns to where it was going', async () => {
  const browser = client(url);
  assert.equal((await browser.visit('/posts/new')).headers.get('location'), '/session/new');
  const [password, email] = [...(await browser.visit('/session/new')).body.matchAll(/<code>(.+?)</g)].map(
    ([, text]) => text,
  );
  const { status, headers } = await signIn(browser, ` ${email.toUpperCase()}`, password);
  assert.deepEqual([status, headers.get('location')], [303, '/posts/new']);
  assert.match((await browser.visit('/posts/new')).body, /Welcome back, Miriam/);
  assert.doesNotMatch((await browser.visit('/posts/new')).body, /Welcome back/);
});

test('a wrong password and an unknown address get the same refusal', async () => {
  for (const email of ['miriam@example.com', 'nobody@example.com']) {
    const browser = client(url);
    const { status, body } = await signIn(browser, email, 'a wrong guess');
    assert.equal(status, 422);
    assert.match(body, new RegExp(`do not match.*value="${email}"`, 's'));
    assert.doesNotMatch(body, /a wrong guess/);
    assert.equal((await browser.visit('/account')).status, 302);
  }
});

test('signing out ends the session', async () => {
  const browser = await signedIn(url);
  await browser.submit('/session', { _method: 'delete' });
  assert.match((await browser.visit('/posts')).body, /You are signed out/);
  assert.equal((await browser.visit('/account')).status, 302);
});

test("the account is the signed-in user's, and only permitted fields change", async () => {
  const browser = await signedIn(url, 'tomas@example.com');
  assert.match((await browser.visit('/account')).body, /tomas@example.com/);
  const fields = { _method: 'patch', 'account[location]': 'Brayle', 'account[admin]': '1', 'account[id]': '1' };
  assert.equal((await browser.submit('/account', fields)).headers.get('location'), '/account');
  assert.deepEqual(await db('users').where({ id: 2 }).first('location', 'admin'), { location: 'Brayle', admin: 0 });
});

test("bad details and another's address are refused, and stay out of the masthead", async () => {
  const browser = await signedIn(url, 'priya@example.com');
  for (const [name, value] of Object.entries({ email: 'miriam@example.com', website: 'javascript:alert(1)' })) {
    const fields = { _method: 'patch', 'account[name]': 'Refused', [`account[${name}]`]: value };
    const { status, body } = await browser.submit('/account', fields);
    assert.equal(status, 422, name);
    assert.match(body, /<a href="\/account">Priya Halloran<.*value="Refused".*aria-invalid="true"/s);
  }
});
