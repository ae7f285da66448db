// A canvas with its graphics device. It replaces both if the device is lost, and counts the frames
// in flight so that the page does not run ahead of the GPU.

import { drawingSize } from './canvas-size.js';
import { loadCore } from './core.js';
import { messageOf } from './faults.js';

/** @import { Screen } from '../pkg/viewer.js' */
/** @import { Size, Stats } from './types.js' */

/**
 * @typedef {object} DisplayEvents
 * @property {() => void} ready There is a device to draw with.
 * @property {() => void} lost The device is gone, with all that was uploaded to it.
 * @property {(message: string) => void} failed There will be no picture.
 */

/**
 * A GPU that is slower than this gets one frame at a time. A second frame would add lag, and would
 * block the page on its uploads.
 */
const SLOW_FRAME_MS = 50;
/** A device that is lost `MAX_LOSSES` times within `LOSS_WINDOW_MS` will not recover. */
const MAX_LOSSES = 4;
const LOSS_WINDOW_MS = 60_000;
/** WebGPU's default limit on a texture's side, which stands in until there is a device. */
const DEFAULT_MAX_SIDE = 8192;

export class Display {
  /** @type {Screen | undefined} The core's side of the device, while there is one. */
  screen;
  /** @type {Stats['backend']} */
  backend = null;
  canvas = document.createElement('canvas');
  /** The frames that have been drawn but are not on the screen yet. */
  framesInFlight = 0;
  #maxFramesInFlight = 1;
  /** @type {number[]} */
  #lossTimes = [];
  #isClosed = false;
  #events;

  /**
   * @param {HTMLElement} parent The canvas becomes its only child.
   * @param {DisplayEvents} events
   */
  constructor(parent, events) {
    this.#events = events;
    parent.replaceChildren(this.canvas);
    this.#start();
  }

  /** @returns {boolean} */
  get canTakeFrame() {
    return Boolean(this.screen) && this.framesInFlight < this.#maxFramesInFlight;
  }

  /** @type {(element: HTMLElement) => Size} The size to draw at, to fill an element. */
  sizeFor(element) {
    return drawingSize(element, this.screen?.maxSide ?? DEFAULT_MAX_SIDE);
  }

  /** @param {boolean} isVisible */
  setVisible(isVisible) {
    this.canvas.style.visibility = isVisible ? '' : 'hidden';
  }

  /**
   * Call it after drawing a frame. It resolves once that is on the screen.
   * @param {Stats} frame
   */
  async present({ triangles, progress }) {
    const { screen } = this;
    const start = performance.now();
    this.framesInFlight += 1;
    // The first frame with terrain in it must not wait for one that has only sky.
    if (triangles === 0) this.#maxFramesInFlight = 2;

    // Frames overlap only on a quick GPU, and once the view has all its tiles.
    await screen?.finished();
    const isQuick = performance.now() - start < SLOW_FRAME_MS;
    this.#maxFramesInFlight = isQuick && progress === 1 ? 2 : 1;

    // If the device has been replaced meanwhile, the count has started again.
    await new Promise(requestAnimationFrame);
    if (screen === this.screen) this.framesInFlight -= 1;
  }

  /** Gives up the device and its memory, and removes the canvas. */
  close() {
    this.#isClosed = true;
    this.screen?.destroy();
    this.screen = undefined;
    if (this.backend === 'webgl2') {
      this.canvas.getContext('webgl2')?.getExtension('WEBGL_lose_context')?.loseContext();
    }
    this.canvas.remove();
  }

  /** Gets a device for the present canvas. */
  async #start() {
    const { canvas } = this;
    /** @type {(cause: string, isLost: boolean) => void} */
    const onFailure = (cause, isLost) => {
      // The core may call this in the middle of a frame, when it cannot be called back.
      queueMicrotask(() => this.#handleFailure(canvas, cause, isLost));
    };
    canvas.addEventListener('webglcontextlost', () => onFailure('its context was lost', true));

    try {
      const core = await loadCore().catch((error) => {
        throw new Error(`The viewer could not be loaded: ${messageOf(error)}`);
      });
      const screen = await core.api.Screen.create(canvas, onFailure);
      if (!this.#isCurrent(canvas)) {
        screen.destroy();
        return;
      }
      this.screen = screen;
      this.backend = core.backend;
      this.#events.ready();
    } catch (error) {
      if (this.#isCurrent(canvas)) this.#events.failed(messageOf(error));
    }
  }

  /**
   * News of a canvas may come after it has been replaced or closed, and is then ignored.
   * @type {(canvas: HTMLCanvasElement) => boolean}
   */
  #isCurrent(canvas) {
    return canvas === this.canvas && !this.#isClosed;
  }

  /** @type {(canvas: HTMLCanvasElement, cause: string, isLost: boolean) => void} */
  #handleFailure(canvas, cause, isLost) {
    if (!this.#isCurrent(canvas)) return;
    if (isLost) this.#restart(cause);
    else this.#events.failed(`The graphics device failed: ${cause}`);
  }

  /** @param {string} cause Why the device was lost. */
  #restart(cause) {
    this.#events.lost();
    this.screen?.free();
    this.screen = undefined;
    this.framesInFlight = 0;

    // A canvas keeps its first context for life, so it is replaced too.
    const canvas = document.createElement('canvas');
    this.canvas.replaceWith(canvas);
    this.canvas = canvas;

    const now = performance.now();
    this.#lossTimes = this.#lossTimes.filter((time) => now - time < LOSS_WINDOW_MS);
    this.#lossTimes.push(now);
    if (this.#lossTimes.length < MAX_LOSSES) this.#start();
    else this.#events.failed(`The graphics device keeps being lost: ${cause}`);
  }
}
