import assert from 'node:assert/strict';
import { test } from 'node:test';
import { launchBrowser } from '../support/browser.js';
import { example } from '../support/example.js';
import { press, signIn, visitor } from './visitor.js';

const browser = await launchBrowser();
const { url } = await example();

test('a writer fails validation, then creates, edits, comments on and deletes a story', async (t) => {
  const page = await visitor(t, browser, url, { javaScriptEnabled: false });
  await signIn(page, 'tomas@example.com');
  await page.getByRole('link', { name: 'Write', exact: true }).click();
  await page.getByLabel('Body').fill('One.\n\nTwo.');
  const tags = page.getByRole('group', { name: 'Tags' }).getByRole('checkbox');
  const tagNames = await page.locator('.field-choices label').allInnerTexts();
  await tags.nth(0).check();
  await press(page, 'Save story');
  assert.match(await page.locator('.error-summary').innerText(), /Title.*is required/);
  assert.equal(await page.getByLabel('Title').getAttribute('aria-invalid'), 'true');
  assert.equal(await page.getByLabel('Body').inputValue(), 'One.\n\nTwo.');

  await page.getByLabel('Title').fill('Première');
  await press(page, 'Save story');
  assert.equal(await page.getByRole('status').innerText(), 'Your story is published.');
  assert.deepEqual(await page.locator('.prose p').allInnerTexts(), ['One.', 'Two.']);
  assert.deepEqual(await page.locator('.tags li').allTextContents(), [tagNames[0]]);
  const address = page.url();

  await page.getByRole('link', { name: 'Edit story' }).click();
  await page.getByLabel('Title').fill('Seconde');
  assert.ok(await tags.nth(0).isChecked());
  await tags.nth(0).uncheck();
  await tags.nth(1).check();
  await page.getByLabel('Show it to readers').uncheck();
  await press(page, 'Save story');
  assert.equal(await page.locator('h1').innerText(), 'Seconde');
  assert.deepEqual(await page.locator('.tags li').allTextContents(), [tagNames[1]]);
  assert.equal(await page.getByRole('status').innerText(), 'Your draft is saved.');

  await page.getByLabel('Add a comment').fill('A note');
  await press(page, 'Post comment');
  assert.match(await page.locator('.comment').innerText(), /A note/);

  await press(page, 'Delete story');
  assert.equal(await page.getByRole('status').innerText(), '“Seconde” was deleted.');
  assert.equal((await page.goto(address)).status(), 404);
});

for (const javaScriptEnabled of [true, false]) {
  test(`search, pagination and Back work ${javaScriptEnabled ? 'through htmx' : 'with JavaScript off'}`, async (t) => {
    const page = await visitor(t, browser, url, { javaScriptEnabled });
    await page.goto('/posts');
    let documents = 0;
    page.on('request', (request) => request.isNavigationRequest() && documents++);

    await page.getByRole('link', { name: 'Older', exact: true }).click();
    await page.getByText('Page 2 of 3').waitFor();
    assert.equal(page.url(), `${url}/posts?page=2`);

    await page.getByRole('searchbox').fill('e');
    if (!javaScriptEnabled) await press(page, 'Search');
    await page.getByText('with “e” in the title').waitFor();
    await page.getByRole('link', { name: 'Older', exact: true }).click();
    await page.getByText(/Page 2 of/).waitFor();
    assert.equal(page.url(), `${url}/posts?q=e&page=2`);
    assert.equal(documents, javaScriptEnabled ? 0 : 3);

    await page.goBack();
    await page.getByText(/Page 1 of/).waitFor();
    assert.equal(await page.locator('.masthead').count(), 1);
    assert.equal(await page.getByRole('searchbox').inputValue(), 'e');
  });
}
