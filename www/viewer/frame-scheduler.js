// Decides when to draw, and when a view has settled. Nothing is drawn while nothing changes.

/** @import { Faults } from './faults.js' */
/** @import { Size } from './types.js' */

/**
 * @typedef {object} Scheduled What the scheduler needs of the element.
 * @property {() => boolean} canDraw Whether there is a terrain, and a GPU with room for a frame.
 * @property {() => boolean} isComplete Whether the last frame lacked nothing, and is on the screen.
 * @property {() => void} draw
 * @property {() => void} settled Called whenever there is nothing left to do.
 * @property {() => void} loaded Called when a terrain's first view has settled.
 */

export class FrameScheduler {
  /** Whether something has changed since the canvas was drawn. */
  #isStale = true;
  #isFrameRequested = false;
  #hasLoaded = false;
  /** The size of the last frame, as text for comparing. */
  #drawnSize = '';
  /** @type {{ resolve: () => void, reject: (error: Error) => void }[]} */
  #waiters = [];
  #faults;
  #viewer;

  /**
   * @param {Faults} faults
   * @param {Scheduled} viewer
   */
  constructor(faults, viewer) {
    this.#faults = faults;
    this.#viewer = viewer;
  }

  /** Starts afresh, for another terrain. */
  reset() {
    this.#hasLoaded = false;
    this.#isStale = true;
  }

  /** Notes that a frame is due, and leaves it to the next `advance` to ask for one. */
  markStale() {
    this.#isStale = true;
  }

  /** Notes that a frame is due, and asks for one if it can be drawn. */
  invalidate() {
    this.markStale();
    this.advance();
  }

  /** @param {Size} size The canvas's, now. A frame is due if the last one had another. */
  noteSize(size) {
    if (String(size) !== this.#drawnSize) this.invalidate();
  }

  /**
   * Notes that a frame has been drawn.
   * @param {Size} size
   * @param {boolean} isMoving Whether the next one will differ, even if nothing else changes.
   */
  noteFrame(size, isMoving) {
    this.#isStale = isMoving;
    this.#drawnSize = String(size);
  }

  /**
   * @param {Size} size The canvas's, now. The browser may not have reported a change yet.
   * @returns {Promise<void>} Resolves once the view has settled, and rejects on any fault.
   */
  whenSettled(size) {
    return new Promise((resolve, reject) => {
      this.#waiters.push({ resolve, reject });
      this.noteSize(size);
      this.advance();
    });
  }

  /** @param {string} message */
  rejectWaiters(message) {
    for (const { reject } of this.#waiters.splice(0)) reject(new Error(message));
  }

  /**
   * Asks for a frame if one is due, and answers those who wait. Nothing else schedules a frame, so
   * call it after whatever may allow either.
   */
  advance() {
    const isDue = this.#isStale && !this.#isFrameRequested;
    if (isDue && this.#viewer.canDraw() && !this.#faults.preventDrawing) this.#requestFrame();

    const fault = this.#faults.gravest;
    if (fault) this.rejectWaiters(fault);
    else if (!this.#isStale && this.#viewer.isComplete()) this.#settle();
  }

  #requestFrame() {
    this.#isFrameRequested = true;
    requestAnimationFrame(() => {
      this.#isFrameRequested = false;
      this.#viewer.draw();
    });
  }

  #settle() {
    if (!this.#hasLoaded) queueMicrotask(this.#viewer.loaded);
    this.#hasLoaded = true;
    this.#viewer.settled();
    for (const { resolve } of this.#waiters.splice(0)) resolve();
  }
}
