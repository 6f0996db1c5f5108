import type { Blueprint } from './blueprint.js';
import { isRequired } from './fields.js';

export function testSource({ name, fields }: Blueprint): string {
  const { pascal, camel, snake, kebab, words, plural } = name;
  const url = `/${plural.kebab}`;
  const own = `\`${url}/\${record.id}\``;
  const required = fields.find(isRequired);
  const refusal =
    required &&
    `
test('a blank ${required.name.words} is refused', async (t) => {
  const { client, records } = await setUp(t);
  const values = { ...(await ${camel}Values(records)), ${required.column}: '' };
  const { status, text } = await client.post('${url}', { form: { ${snake}: values } });
  assert.equal(status, 422);
  assert.match(text, /is required/);
  assert.equal(await records.all(${pascal}).count(), 0);
});
`;
  return `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ${pascal} } from '../src/models/${kebab}.js';
import { create${pascal}, ${camel}Values } from './samples/${kebab}.js';
import { setUp } from './support.js';

test('the list links to each ${words}, and a longer one takes no more queries', async (t) => {
  const { client, records } = await setUp(t);
  await create${pascal}(records);
  const short = await client.get('${url}');
  const record = await create${pascal}(records);
  const long = await client.get('${url}');
  assert.ok(long.text.includes(\`href="${url}/\${record.id}"\`));
  assert.equal(long.queries.length, short.queries.length);
});

test('each ${words} has its pages and its JSON', async (t) => {
  const { client, records } = await setUp(t);
  const path = \`${url}/\${(await create${pascal}(records)).id}\`;
  for (const page of ['${url}/new', path, \`\${path}/edit\`, \`\${path}.json\`]) {
    assert.equal((await client.get(page)).status, 200, page);
  }
});

test('the form creates one ${words}', async (t) => {
  const { client, records } = await setUp(t);
  const response = await client.post('${url}', { form: { ${snake}: await ${camel}Values(records) } });
  assert.equal(response.status, 303);
  assert.match((await response.follow()).text, /${name.title} created/);
  assert.equal(await records.all(${pascal}).count(), 1);
});
${refusal ?? ''}
test('the form updates the ${words}', async (t) => {
  const { client, records } = await setUp(t);
  const record = await create${pascal}(records);
  const values = await ${camel}Values(records);
  assert.equal((await client.patch(${own}, { form: { ${snake}: values } })).status, 303);
  const stored = await records.all(${pascal}).find(record.id);
  assert.deepEqual({ ...stored }, { ...stored, ...values });
});

test('a deleted ${words} is not found', async (t) => {
  const { client, records } = await setUp(t);
  const record = await create${pascal}(records);
  assert.equal((await client.delete(${own})).location, '${url}');
  assert.equal((await client.get(${own})).status, 404);
});
`;
}
