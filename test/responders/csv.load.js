import assert from 'node:assert/strict';
import { test } from 'node:test';
import { exportUnderCap } from './export.js';

test('a million rows with an association stream as CSV from a 64 MB heap', { timeout: 300_000 }, async () => {
  assert.equal(await exportUnderCap({ rows: 1_000_000, width: 100, megabytes: 64 }), 1_000_001);
});
