// A canvas with its graphics device. It replaces both if the device is lost, and starts again on
// WebGL2 if WebGPU fails in any other way.

import { drawingSize } from './canvas-size.js';
import { loadCore } from './core.js';
import { messageOf } from './faults.js';
import { FramePacer } from './frame-pacer.js';
import { GpuProgress } from './gpu-progress.js';
import { filterNextDeviceRequest, resetLayoutForBitmaps } from './workarounds.js';

/** @import { Screen } from '../pkg/viewer.js' */
/** @import { Core } from './core.js' */
/** @import { Backend, Size } from './types.js' */

/**
 * @typedef {object} DisplayEvents
 * @property {() => void} ready There is a device to draw with.
 * @property {() => void} lost The device is gone, with all that was uploaded to it.
 * @property {() => void} switched It has another core now, which cannot draw the last one's data.
 * @property {(message: string) => void} failed There will be no picture.
 */

/** @typedef {{ screen: Screen, progress: GpuProgress, pacer: FramePacer }} Device */

/** A device that is lost `MAX_LOSSES` times within `LOSS_WINDOW_MS` will not recover. */
const MAX_LOSSES = 4;
const LOSS_WINDOW_MS = 60_000;
/** WebGPU's default limit on a texture's side, which stands in until there is a device. */
const DEFAULT_MAX_SIDE = 8192;

export class Display {
  /** @type {Backend | null} That of the core, once it has loaded. */
  backend = null;
  canvas = document.createElement('canvas');
  /** The frames that have been drawn but are not on the screen yet. */
  framesInFlight = 0;
  /** @type {Device | undefined} */
  #device;
  /** @type {number[]} */
  #lossTimes = [];
  #isClosed = false;
  #choice;
  #events;

  /**
   * @param {HTMLElement} parent The canvas becomes its only child.
   * @param {Backend | null} choice The only back end to use, or null for the best that works.
   * @param {DisplayEvents} events
   */
  constructor(parent, choice, events) {
    this.#choice = choice;
    this.#events = events;
    parent.replaceChildren(this.canvas);
    this.#start();
  }

  /** @returns {Screen | undefined} The core's side of the device, while there is one. */
  get screen() {
    return this.#device?.screen;
  }

  /** @returns {boolean} */
  get canTakeFrame() {
    return this.#device?.pacer.hasRoom ?? false;
  }

  /** @returns {Promise<Core>} The core that it draws with. */
  loadCore() {
    return loadCore(this.#choice);
  }

  /** @type {(element: HTMLElement) => Size} The size to draw at, to fill an element. */
  sizeFor(element) {
    return drawingSize(element, this.screen?.maxSide ?? DEFAULT_MAX_SIDE);
  }

  /** @param {boolean} isVisible */
  setVisible(isVisible) {
    this.canvas.style.visibility = isVisible ? '' : 'hidden';
  }

  /** Resolves when the GPU has finished all that has been drawn. */
  async finished() {
    await this.#device?.progress.finished();
  }

  /**
   * Call it after drawing a frame. It resolves once that is on the screen.
   * @param {boolean} hasTerrain The first frame with terrain does not wait for an empty one.
   * @param {(costMs: number) => void} finished Called as soon as the GPU has done its part.
   */
  async present(hasTerrain, finished) {
    const device = this.#device;
    this.framesInFlight += 1;
    if (hasTerrain && device) finished(await device.pacer.follow());
    else await this.finished();

    // If the device has been replaced meanwhile, the count has started again.
    await new Promise(requestAnimationFrame);
    if (device === this.#device) this.framesInFlight -= 1;
  }

  /** @param {Backend | null} choice As the constructor takes it. */
  switchTo(choice) {
    this.#choice = choice;
    this.#lossTimes = [];
    this.#replaceCanvas();
    this.backend = null;
    this.#start();
    this.#events.switched();
  }

  /**
   * Starts again on WebGL2, if WebGPU is in use and was not insisted on.
   * @returns {boolean} Whether it did.
   */
  fallBack() {
    const canFallBack = this.backend === 'webgpu' && this.#choice === null;
    if (canFallBack) this.switchTo('webgl2');
    return canFallBack;
  }

  /** Gives up the device and its memory, and removes the canvas. */
  close() {
    this.#isClosed = true;
    this.#releaseDevice();
    this.canvas.remove();
  }

  /** Gets a device for the present canvas. */
  async #start() {
    const { canvas } = this;
    // A script may set `backend` just after it has added the element.
    await undefined;
    if (!this.#isCurrent(canvas)) return;

    try {
      const core = await this.loadCore().catch((error) => {
        throw new Error(`The viewer could not be loaded: ${messageOf(error)}`);
      });
      if (!this.#isCurrent(canvas)) return;
      this.backend = core.backend;
      this.#adopt(await this.#createScreen(core, canvas), canvas);
    } catch (error) {
      if (this.#isCurrent(canvas)) this.#fail(messageOf(error));
    }
  }

  /** @type {(core: Core, canvas: HTMLCanvasElement) => Promise<Screen>} */
  async #createScreen({ api, backend }, canvas) {
    /** @type {(cause: string, isLost: boolean) => void} */
    const onFailure = (cause, isLost) => {
      // The core may call this in the middle of a frame, when it cannot be called back.
      queueMicrotask(() => this.#handleFailure(canvas, cause, isLost));
    };
    canvas.addEventListener('webglcontextlost', () => onFailure('its context was lost', true));

    /** @type {unknown} */
    let refusal;
    const beforeRequest = () => {
      if (backend === 'webgpu') filterNextDeviceRequest((error) => (refusal = error));
    };
    const device = await api.Device.request(canvas, beforeRequest).catch((error) => {
      if (!refusal) throw error;
      throw new Error(`The graphics device could not be started: ${messageOf(refusal)}`);
    });
    return new api.Screen(device, onFailure);
  }

  /** @type {(screen: Screen, canvas: HTMLCanvasElement) => void} */
  #adopt(screen, canvas) {
    if (!this.#isCurrent(canvas)) {
      screen.destroy();
      return;
    }
    const context = this.backend === 'webgl2' ? canvas.getContext('webgl2') : null;
    if (context) resetLayoutForBitmaps(context);
    const progress = new GpuProgress(screen, context);
    this.#device = { screen, progress, pacer: new FramePacer(progress) };
    this.#events.ready();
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
    else this.#fail(`The graphics device failed: ${cause}`);
  }

  /** @param {string} message */
  #fail(message) {
    if (!this.fallBack()) this.#events.failed(message);
  }

  /** @param {string} cause Why the device was lost. */
  #restart(cause) {
    this.#events.lost();
    this.#replaceCanvas();

    const now = performance.now();
    this.#lossTimes = this.#lossTimes.filter((time) => now - time < LOSS_WINDOW_MS);
    this.#lossTimes.push(now);
    if (this.#lossTimes.length < MAX_LOSSES) this.#start();
    else this.#fail(`The graphics device keeps being lost: ${cause}`);
  }

  /** A canvas keeps its first context for life, so a new device needs a new one. */
  #replaceCanvas() {
    this.#releaseDevice();
    const canvas = document.createElement('canvas');
    this.canvas.replaceWith(canvas);
    this.canvas = canvas;
  }

  #releaseDevice() {
    const device = this.#device;
    this.#device = undefined;
    this.framesInFlight = 0;
    if (!device) return;

    device.progress.close();
    try {
      device.screen.destroy();
    } catch {
      // A frame that threw has left it borrowed, and the garbage collector must see to it.
    }
    if (this.backend === 'webgl2') {
      this.canvas.getContext('webgl2')?.getExtension('WEBGL_lose_context')?.loseContext();
    }
  }
}
