// A canvas with its graphics device, which is replaced if it is lost.

import { drawingSize } from './canvas-size.js';
import { loadCore } from './core.js';
import { messageOf } from './loader.js';

/** @import { Screen } from '../pkg/viewer.js' */

/** A GPU slower than this gets one frame at a time: a second would add lag, and block the page on its uploads. */
const SLOW_FRAME_MS = 50;
/** A device that is lost this often within a minute will not recover. */
const MOST_LOSSES = 4;

export class Display {
  /** @type {Screen | undefined} */
  screen;
  /** @type {'webgpu' | 'webgl2' | null} */
  backend = null;
  canvas = document.createElement('canvas');
  /** Frames that the GPU has not finished. */
  inFlight = 0;
  #mostInFlight = 1;
  /** @type {number[]} */
  #losses = [];
  #isClosed = false;
  #events;

  /**
   * @param {HTMLElement} holder
   * @param {{ ready: () => void, lost: () => void, failed: (message: string) => void }} events
   */
  constructor(holder, events) {
    this.#events = events;
    holder.replaceChildren(this.canvas);
    this.#start();
  }

  get isFree() {
    return this.inFlight < this.#mostInFlight;
  }

  /** @type {(element: HTMLElement) => [number, number]} */
  sizeFor(element) {
    return drawingSize(element, this.screen?.maxSide ?? 8192);
  }

  async #start() {
    const { canvas } = this;
    const isCurrent = () => canvas === this.canvas && !this.#isClosed;
    /** @type {(cause: string, isLost: boolean) => void} It may be called from within the core, which is then busy. */
    const onFailure = (cause, isLost) =>
      queueMicrotask(
        () =>
          isCurrent() &&
          (isLost
            ? this.#restart(cause)
            : this.#events.failed(`The graphics device failed: ${cause}`)),
      );
    canvas.addEventListener('webglcontextlost', () => onFailure('its context was lost', true));
    try {
      const core = await loadCore().catch((error) =>
        Promise.reject(new Error(`The viewer could not be loaded: ${messageOf(error)}`)),
      );
      const screen = await core.api.Screen.create(canvas, onFailure);
      if (!isCurrent()) return screen.destroy();
      [this.screen, this.backend] = [screen, core.backend];
      this.#events.ready();
    } catch (error) {
      if (isCurrent()) this.#events.failed(messageOf(error));
    }
  }

  /** @param {string} cause A canvas keeps its first context for life, so it is replaced too. */
  #restart(cause) {
    this.#events.lost();
    this.screen?.free();
    const fresh = document.createElement('canvas');
    this.canvas.replaceWith(fresh);
    [this.screen, this.canvas, this.inFlight] = [undefined, fresh, 0];
    this.#losses = [
      ...this.#losses.filter((time) => performance.now() - time < 60_000),
      performance.now(),
    ];
    if (this.#losses.length < MOST_LOSSES) this.#start();
    else this.#events.failed(`The graphics device keeps being lost: ${cause}`);
  }

  /**
   * Call it after drawing. Resolves once that is on the screen.
   * @param {boolean} allowsTwo Whether two frames may be in flight from now on, if this one is quick.
   * @param {boolean} isEmpty The first terrain does not wait for a frame of sky.
   */
  async shown(allowsTwo, isEmpty) {
    const [{ screen }, start] = [this, performance.now()];
    this.inFlight += 1;
    if (isEmpty) this.#mostInFlight = 2;
    await screen?.finished();
    this.#mostInFlight = allowsTwo && performance.now() - start < SLOW_FRAME_MS ? 2 : 1;
    await new Promise(requestAnimationFrame);
    if (screen === this.screen) this.inFlight -= 1;
  }

  close() {
    this.#isClosed = true;
    this.screen?.destroy();
    this.screen = undefined;
    if (this.backend === 'webgl2')
      this.canvas.getContext('webgl2')?.getExtension('WEBGL_lose_context')?.loseContext();
    this.canvas.remove();
  }
}
