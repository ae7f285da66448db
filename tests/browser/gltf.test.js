// The glTF files that the command writes.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { validateBytes } from 'gltf-validator';
import { scratch, terrabit } from '../support/command.js';

const folder = scratch();
const input = join(folder, 'in.tif');
const output = join(folder, 'out.glb');
terrabit('generate', '--size', '101x61', '-o', input);

/** The first chunk of a glb. Its length is at byte 12, and its text starts at byte 20. */
function jsonChunk(glb) {
  const length = glb.readUInt32LE(12);
  return JSON.parse(glb.subarray(20, 20 + length));
}

for (const algorithm of ['bitree', 'restricted-quadtree', 'tin']) {
  test(`a glb from ${algorithm} passes Khronos’s validator, and is y-up`, async () => {
    const flags = ['--algorithm', algorithm, '--max-error', '3', '-o', output, '--json'];
    const report = JSON.parse(terrabit('mesh', input, ...flags));
    const bytes = readFileSync(output);
    const { issues, info } = await validateBytes(new Uint8Array(bytes));
    assert.deepEqual(issues.messages, []);
    assert.equal(info.totalTriangleCount, report.triangles);

    // The terrain is 1,200 by 720 m. In glTF, x is east, y is up and z is south.
    const { min, max } = jsonChunk(bytes).accessors[0];
    assert.deepEqual([min[0], max[0], min[2], max[2]], [0, 1200, -720, 0]);
    assert.ok(Math.abs(max[1] - JSON.parse(terrabit('info', input, '--json')).max) <= 3);
  });
}
