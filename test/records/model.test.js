import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Model, Records } from 'koa-context-exposer';
import { modelOf } from '../../dist/records/index.js';
import { createDatabase } from '../support/database.js';

const { db } = await createDatabase();
const records = new Records(db);

test('the table follows from the name, unless a model or its parent names one', () => {
  class BirdSighting extends Model {}
  class Person extends Model {}
  class Renamed extends Model {
    static modelName = 'APIKey';
  }
  class Legacy extends Model {}
  Legacy.table = 'tbl_old';
  class Older extends Legacy {}
  assert.deepEqual(
    [BirdSighting, Person, Renamed, Older].map((model) => model.table),
    ['bird_sightings', 'people', 'api_keys', 'tbl_old'],
  );
});

test('columns may have any name, and are all that a record shows', async () => {
  const values = { key: 'k', save: 'a', errors: 'b', type: 'c', table: 'd', constructor: 'e' };
  await db.schema.createTable('oddities', (table) => {
    for (const name of Object.keys(values)) table.string(name);
    table.primary(['key']);
  });
  class Oddity extends Model {
    static key = 'key';
  }
  assert.equal(await records.save(Object.assign(new Oddity(), values)), true);
  const oddity = await records.all(Oddity).find('k');
  records.errors(oddity).add('Hidden.');
  assert.equal(JSON.stringify(oddity), JSON.stringify(values));
  assert.deepEqual(Reflect.ownKeys(oddity), Object.keys(values));
  assert.deepEqual(Object.getOwnPropertyNames(Model.prototype), ['constructor']);
  assert.equal(modelOf(oddity), Oddity);
});

test('a mistake in a model is named at its first use', async () => {
  const model = (statics) => Object.assign(class Oddity extends Model {}, statics);
  for (const statics of [{ schema: {} }, { scopes: { all: 1 } }, { columns: { save: 'jsonb' } }, { key: 1 }]) {
    assert.throws(() => records.all(model(statics)), { code: 'E_INVALID_OPTION' });
  }
  await assert.rejects(records.all(model({ columns: { svae: 'json' } })).load(), { code: 'E_UNKNOWN_COLUMN' });
  assert.throws(() => records.all(class Plain {}), { code: 'E_NOT_A_MODEL' });
  await assert.rejects(records.save({ id: 1 }), { code: 'E_NOT_A_RECORD' });
  await assert.rejects(new Records(undefined).all(model({})).load(), { code: 'E_UNSUPPORTED_DATABASE' });
});
