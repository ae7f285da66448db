// The pacing of frames, against a simulated GPU and on a simulated clock.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FramePacer } from '../../www/viewer/frame-pacer.js';

const DURATION_MS = 5000;

/** When a browser reports, for work that was done at a time. */
const REPORTING = {
  'at once': (time) => time,
  '100 ms late': (time) => time + 100,
  'every 100 ms': (time) => Math.floor(time / 100 + 1) * 100,
};

/**
 * Draws whenever the pacer allows, and returns the frames a second and the most work that the GPU
 * had before it when it was given more. The first second is left out.
 */
async function simulate(t, { hertz, costMs, reportTime }) {
  let now = 0;
  const clock = t.mock.method(performance, 'now', () => now);
  let busyUntil = 0;
  const reports = [];
  const pacer = new FramePacer({
    finished: () =>
      new Promise((resolve) => reports.push({ at: reportTime(Math.max(busyUntil, now)), resolve })),
  });

  let frames = 0;
  let worstBacklogMs = 0;
  for (; now < 1000 + DURATION_MS; now++) {
    while (reports[0]?.at <= now) {
      reports.shift().resolve();
      await new Promise(setImmediate);
    }
    const isDisplayFrame = (now * hertz) % 1000 < hertz;
    if (!isDisplayFrame || !pacer.hasRoom) continue;
    if (now >= 1000) {
      frames += 1;
      worstBacklogMs = Math.max(worstBacklogMs, busyUntil - now);
    }
    busyUntil = Math.max(busyUntil, now) + costMs;
    pacer.follow();
  }
  clock.mock.restore();
  return { rate: (1000 * frames) / DURATION_MS, worstBacklogMs };
}

for (const [reporting, reportTime] of Object.entries(REPORTING)) {
  test(`a quick GPU gets every display frame, if it reports ${reporting}`, async (t) => {
    for (const hertz of [60, 144]) {
      const { rate } = await simulate(t, { hertz, costMs: 5, reportTime });
      assert.ok(rate >= 0.98 * hertz, `${rate} frames a second at ${hertz} Hz`);
    }
  });

  test(`a slow GPU is given no queue, if it reports ${reporting}`, async (t) => {
    const { rate, worstBacklogMs } = await simulate(t, { hertz: 60, costMs: 300, reportTime });
    assert.equal(worstBacklogMs, 0);
    assert.ok(rate > 2, `${rate} frames a second`);
  });
}

test('a GPU at half the display’s rate is kept busy, and under two frames behind', async (t) => {
  const reportTime = REPORTING['at once'];
  const { rate, worstBacklogMs } = await simulate(t, { hertz: 60, costMs: 33, reportTime });
  assert.ok(rate >= 29 && worstBacklogMs <= 33, `${rate} frames a second, ${worstBacklogMs} ms`);
});
