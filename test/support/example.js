import { after } from 'node:test';
import { createApp } from '../../dist/example/app.js';
import { demoPassword } from '../../dist/example/passwords.js';
import { prepare } from '../../dist/example/seed.js';
import { readSettings } from '../../dist/example/settings.js';
import { client, serve } from './site.js';

/** Serves the example site, on a database of its own, until the test or the file ends. */
export async function example(t = { after }, environment = {}) {
  const parts = createApp(readSettings({ DATABASE_URL: ':memory:', ...environment }));
  t.after(() => parts.db.destroy());
  await prepare(parts.db);
  return { ...parts, ...(await serve(t, parts.app)) };
}

export const tokenIn = (html) => html.match(/name="_csrf" value="([^"]+)"/)[1];

/** A client that has signed in through the form. `submit` posts fields with its CSRF token. */
export async function signedIn(url, email = 'miriam@example.com') {
  const browser = client(url);
  const post = (path, fields) => browser.visit(path, { method: 'POST', body: new URLSearchParams(fields) });
  await post('/session', { email, password: demoPassword, _csrf: tokenIn((await browser.visit('/session/new')).body) });
  const _csrf = tokenIn((await browser.visit('/account')).body);
  return { ...browser, submit: (path, fields) => post(path, { _csrf, ...fields }) };
}
