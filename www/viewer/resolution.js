// Lowers the resolution while the camera moves on a GPU that cannot keep up, and restores it at
// rest. Only the canvas shrinks: triangles are still selected for the device's own pixels.

/** @import { Pose } from './types.js' */

/** Two frames in a row that cost more than this are a GPU that cannot keep up. */
const SLOW_MS = 45;
/** What a frame should cost at the lower resolution. */
const AIM_MS = 28;
const LEAST_SCALE = 0.4;
/** A camera is at rest once it has not moved for this long. */
const REST_MS = 250;

export class Resolution {
  /** The canvas's width as a share of the full one. It only falls until the camera rests. */
  scale = 1;
  /** While this is set, as it is for a benchmark, the resolution is not lowered. */
  isHeld = false;
  /** What the last two frames at this scale cost the GPU. */
  #costsMs = [0, 0];
  /** The last frame's pose, as text for comparing. */
  #pose = '';
  #hadMoved = false;
  #restTimer = 0;
  #restored;

  /** @param {() => void} restored Called when the picture is to be drawn in full again. */
  constructor(restored) {
    this.#restored = restored;
  }

  /** @param {Pose} pose That of the frame about to be drawn, which this chooses `scale` for. */
  choose(pose) {
    const text = JSON.stringify(pose);
    const hasMoved = text !== this.#pose && this.#pose !== '';
    // One jump is not a motion, and would only be drawn twice.
    const isMoving = hasMoved && this.#hadMoved;
    this.#pose = text;
    this.#hadMoved = hasMoved;

    const costMs = Math.min(...this.#costsMs);
    if (isMoving && !this.isHeld && costMs > SLOW_MS) {
      this.#setScale(Math.max(this.scale * Math.sqrt(AIM_MS / costMs), LEAST_SCALE));
    }
    if (hasMoved) this.#stopRestTimer();
  }

  /**
   * Notes that the GPU has finished a frame.
   * @param {number} scale The frame's.
   * @param {number} costMs
   */
  noteCost(scale, costMs) {
    if (scale === this.scale) this.#costsMs = [this.#costsMs[1], costMs];
    if (this.scale < 1) this.#restTimer ||= setTimeout(() => this.rest(), REST_MS);
  }

  /** Notes that the camera is at rest. */
  rest() {
    this.#stopRestTimer();
    this.#hadMoved = false;
    if (this.scale === 1) return;
    this.#setScale(1);
    this.#restored();
  }

  #stopRestTimer() {
    clearTimeout(this.#restTimer);
    this.#restTimer = 0;
  }

  /** @param {number} scale */
  #setScale(scale) {
    if (scale !== this.scale) this.#costsMs = [0, 0];
    this.scale = scale;
  }
}
