// In the browser, the manifest goes through JavaScript's JSON parser instead of the library's.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT } from '../support/command.js';
import { StreamedTerrain } from '../support/core.js';

const good = JSON.parse(readFileSync(join(ROOT, 'tests/fixtures/1/level/terrain.json')));
const open = (text) => new StreamedTerrain(Buffer.from(text));

test('a bad manifest names its fault, and unknown fields are ignored', () => {
  for (const text of ['', '<!doctype html>', 'null', '[]', '7']) {
    assert.throws(() => open(text), /not a terrabit manifest/);
  }

  for (const [change, cause] of [
    [{ version: 3, width: 'wide' }, /format version 3/],
    [{ width: undefined }, /missing field `width`/],
    [{ width: 'wide' }, /string "wide"/],
    [{ width: 2.5 }, /2\.5/],
    [{ height: -3 }, /-3/],
    [{ spacing: [1] }, /length 1/],
    [{ step: 0 }, /its step/],
  ]) {
    assert.throws(() => open(JSON.stringify({ ...good, ...change })), cause);
  }

  // A manifest with a field from the future opens.
  assert.equal(open(JSON.stringify({ ...good, later: { field: [] } })).isGround(0, 0), false);
});
