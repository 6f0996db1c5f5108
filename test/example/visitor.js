import { demoPassword } from '../../dist/example/passwords.js';

/** A browser page of its own, closed when the test ends. */
export async function visitor(t, browser, url, options) {
  const page = await browser.newPage({ baseURL: url, ...options });
  t.after(() => page.close());
  return page;
}

export async function signIn(page, email = 'miriam@example.com') {
  await page.goto('/session/new');
  await page.getByLabel('E-mail address').fill(email);
  await page.getByLabel('Password').fill(demoPassword);
  await press(page, 'Sign in');
}

/** Presses a button, and waits for the page that answers. */
export async function press(page, name) {
  await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name, exact: true }).click()]);
}
