import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { validateBytes } from 'gltf-validator';
import { scratch, terrabit } from '../support/command.js';

const folder = scratch();
terrabit('generate', '--size', '101x61', '-o', join(folder, 'in.tif'));

for (const algorithm of ['bitree', 'restricted-quadtree', 'tin']) {
  test(`a glb from ${algorithm} passes Khronos’s validator, and is y-up`, async () => {
    const [input, output] = [join(folder, 'in.tif'), join(folder, 'out.glb')];
    const report = JSON.parse(
      terrabit('mesh', input, '--algorithm', algorithm, '--max-error', '3', '-o', output, '--json'),
    );
    const bytes = readFileSync(output);
    const { issues, info } = await validateBytes(new Uint8Array(bytes));
    assert.deepEqual(issues.messages, []);
    assert.equal(info.totalTriangleCount, report.triangles);
    const [{ min, max }] = JSON.parse(bytes.subarray(20, 20 + bytes.readUInt32LE(12))).accessors;
    assert.deepEqual([min[0], max[0], min[2], max[2]], [0, 1200, -720, 0]);
    assert.ok(Math.abs(max[1] - JSON.parse(terrabit('info', input, '--json')).max) <= 3);
  });
}
