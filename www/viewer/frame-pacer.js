// Says when the GPU has room for another frame. A quick one gets every frame of the display, which
// takes several in flight. A slow one gets one at a time, as a queue would only add lag.
//
//     drawn      a     b     c                 A frame costs the time from when the GPU could
//     GPU        |--a--|--b--|--c--|           start on it until it is reported, less the delay
//     reported           a     b     c         that any report has.

/** @import { GpuProgress } from './gpu-progress.js' */

/** No frame is drawn while the GPU has more than this much work before it. */
const MAX_BACKLOG_MS = 25;
/** Nor while a frame is this late, which shows that the GPU has become slower than was thought. */
const MAX_LATENESS_MS = 60;
/** A report that is later than this comes from a busy GPU, and not just from a lazy browser. */
const MAX_REPORT_DELAY_MS = 110;

export class FramePacer {
  /** @type {number[]} When each frame in flight was drawn, the oldest first. */
  #drawTimes = [];
  #lastReportTime = 0;
  /** What the last frame cost the GPU. Until one has been timed, the GPU counts as slow. */
  #costMs = Infinity;
  /** @type {number | undefined} The least time that an idle GPU has taken to say that it is. */
  #reportDelayMs;
  #gpu;

  /** @param {GpuProgress} gpu */
  constructor(gpu) {
    this.#gpu = gpu;
  }

  /** @returns {boolean} */
  get hasRoom() {
    if (this.#drawTimes.length === 0) return true;
    const now = performance.now();
    const latenessMs = now - this.#drawTimes[0] - (this.#reportDelayMs ?? 0);

    // A frame that has not been reported yet may well be done, so this goes by their costs.
    let busyUntil = this.#lastReportTime - (this.#reportDelayMs ?? 0);
    for (const time of this.#drawTimes) busyUntil = Math.max(busyUntil, time) + this.#costMs;
    return busyUntil - now <= MAX_BACKLOG_MS && latenessMs <= MAX_LATENESS_MS;
  }

  /**
   * Call it after drawing a frame.
   * @returns {Promise<number>} The milliseconds that it cost, once the GPU has finished it.
   */
  async follow() {
    const drawTime = performance.now();
    this.#drawTimes.push(drawTime);
    await this.#gpu.finished();

    const now = performance.now();
    const start = Math.max(drawTime + (this.#reportDelayMs ?? 0), this.#lastReportTime);
    this.#costMs = Math.max(now - start, 0);
    this.#lastReportTime = now;
    this.#drawTimes.shift();
    if (this.#drawTimes.length === 0) this.#timeIdleReport();
    return this.#costMs;
  }

  async #timeIdleReport() {
    const start = performance.now();
    await this.#gpu.finished();
    const delayMs = performance.now() - start;
    this.#reportDelayMs = Math.min(this.#reportDelayMs ?? MAX_REPORT_DELAY_MS, delayMs);
  }
}
