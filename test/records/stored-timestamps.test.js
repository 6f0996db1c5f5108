import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseStoredTimestamp, parseTimestamp } from '../../dist/records/columns/dates.js';

test("the quick way to read a database's timestamp agrees with the general one, on days that exist and that do not", () => {
  for (const year of [1000, 1600, 1900, 1969, 1970, 2000, 2023, 2024, 2100, 9999]) {
    for (let month = 1; month <= 12; month++) {
      for (const day of ['01', '28', '29', '30', '31']) {
        const text = `${year}-${String(month).padStart(2, '0')}-${day} 23:59:58.1234+00`;
        assert.deepEqual(parseStoredTimestamp(text), parseTimestamp(text), text);
      }
    }
  }
  assert.equal(parseStoredTimestamp('2024-02-29 12:00:00').toISOString(), '2024-02-29T12:00:00.000Z');
});
