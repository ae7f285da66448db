// The <terrabit-viewer> element. docs/viewer.md describes its attributes, properties and events.

import { drawingSize, watchSize } from './canvas-size.js';
import { fetchBytes, manifestUrl, messageOf } from './loader.js';
import init, { Screen, algorithms } from './pkg/terrabit.js';
import { listen } from './pointer.js';
import { Terrain } from './terrain.js';
import { clamp, parseVector } from './vector.js';

/** @import { Manifest, Options, Pose, Stats } from './types.js' */

const TEMPLATE = `
  <style>
    :host { display: block; position: relative; min-height: 150px; overflow: hidden;
      background: linear-gradient(#8fb0d8, #c3d2e4 22%, #8c9fbb); }
    :host([hidden]) { display: none; }
    canvas { position: absolute; width: 100%; height: 100%; touch-action: none; cursor: grab; }
    canvas:active { cursor: grabbing; }
    p { position: absolute; left: 50%; top: 50%; translate: -50% -50%; box-sizing: border-box; width: max-content;
      max-width: min(30em, 90%); margin: 0; padding: 1em 1.3em; border-radius: 12px; overflow-wrap: anywhere;
      font: 15px/1.5 system-ui, sans-serif; color: #f3f5f8; background: #141a22ee; }
  </style>
  <canvas role="img" aria-label="Terrain. Drag to orbit, shift-drag to pan, scroll to zoom."></canvas>
  <p role="alert" hidden></p>`;

/** A GPU slower than this gets one frame at a time: a second would add lag, and block the page on its uploads. */
const SLOW_FRAME_MS = 50;

/** @type {Promise<unknown> | undefined} */
let core;
const loadCore = () => (core ??= init());

/** @type {Stats} */
const NO_STATS = {
  ...{ backend: null, algorithm: 'hyper-block', triangles: 0, drawCalls: 0, selectMs: 0, frameMs: 0, frames: 0 },
  ...{ bytesFetched: 0, bytesUploaded: 0, pointsReceived: 0, pointsFictitious: 0, pixelError: null, progress: 0 },
};

export class TerrabitViewer extends HTMLElement {
  static observedAttributes = [
    'src',
    'algorithm',
    'pixel-error',
    'exaggeration',
    'wireframe',
    'level-colours',
    'eye',
    'target',
  ];

  #canvas;
  #message;
  /** @type {Screen | undefined} */
  #screen;
  /** @type {Promise<void> | undefined} */
  #starting;
  /** @type {Terrain | undefined} */
  #terrain;
  /** @type {AbortController | undefined} */
  #opening;
  /** @type {(() => void) | undefined} */
  #unwatch;
  /** What stops the terrain from being shown: the device's fault outlives a change of `src`. */
  #faults = { device: '', terrain: '', tiles: '' };
  #stats = NO_STATS;
  /** Whether the canvas is behind the state. */
  #stale = true;
  #scheduled = false;
  #inFlight = 0;
  #mostInFlight = 1;
  #drawnSize = '';
  /** @type {{ resolve: () => void, reject: (error: Error) => void }[]} */
  #waiting = [];

  constructor() {
    super();
    const root = this.attachShadow({ mode: 'open' });
    root.innerHTML = TEMPLATE;
    this.#canvas = /** @type {HTMLCanvasElement} */ (root.querySelector('canvas'));
    this.#message = /** @type {HTMLElement} */ (root.querySelector('p'));
    listen(this.#canvas, (change) => {
      if (!this.#terrain) return;
      change(this.#terrain.orbit);
      this.#invalidate();
      this.dispatchEvent(new Event('move'));
    });
  }

  /** @returns {Stats} The figures of the last frame. */
  get stats() {
    return { ...this.#stats, bytesFetched: this.#terrain?.loader.bytesFetched ?? 0 };
  }

  /** @returns {Pose | null} */
  get camera() {
    return this.#terrain ? structuredClone(this.#terrain.orbit.pose) : null;
  }

  /** @returns {Manifest | null} */
  get manifest() {
    return this.#terrain?.manifest ?? null;
  }

  /** @returns {Promise<void>} Resolves once the current view is loaded and drawn; rejects if it cannot be. */
  settled() {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ resolve, reject });
      this.#resized();
      this.#advance();
    });
  }

  connectedCallback() {
    this.#unwatch = watchSize(this, () => this.#resized());
    this.#starting ??= this.#start();
    if (!this.#terrain) this.#open();
  }

  disconnectedCallback() {
    this.#unwatch?.();
    // An element that is only being moved is connected again at once.
    queueMicrotask(() => this.isConnected || this.#close());
  }

  /** @type {(name: string, old: string | null, value: string | null) => void} */
  attributeChangedCallback(name, old, value) {
    if (name === 'src' && this.#starting && this.isConnected && (value !== old || this.#faults.terrain)) this.#open();
    if (name === 'eye' || name === 'target') this.#terrain?.orbit.place({ [name]: parseVector(value) ?? undefined });
    if (name === 'exaggeration') this.#terrain?.stretchTo(this.#options().exaggeration);
    this.#invalidate();
  }

  /** @returns {Options} The attributes, with defaults for those that are missing or make no sense. */
  #options() {
    /** @type {(name: string, low: number, high: number) => number} */
    const number = (name, low, high) => {
      const value = Number.parseFloat(this.getAttribute(name) ?? '');
      return value >= 0 ? clamp(value, low, high) : 1;
    };
    const names = algorithms();
    return {
      algorithm: names.find((name) => name === this.getAttribute('algorithm')) ?? names[0],
      pixelError: number('pixel-error', 0, 1e6),
      exaggeration: number('exaggeration', 0.01, 1000),
      wireframe: this.hasAttribute('wireframe'),
      levelColours: this.hasAttribute('level-colours'),
    };
  }

  async #start() {
    try {
      await loadCore().catch((error) =>
        Promise.reject(new Error(`The viewer could not be loaded: ${messageOf(error)}`)),
      );
      const onFailure = (/** @type {string} */ cause) => this.#fault('device', `The graphics device failed: ${cause}`);
      this.#screen = await Screen.create(this.#canvas, onFailure);
      this.#invalidate();
    } catch (error) {
      this.#fault('device', messageOf(error));
    }
  }

  #close() {
    this.#opening?.abort();
    this.#terrain?.close();
    this.#terrain = undefined;
    this.#stats = { ...NO_STATS, backend: this.#stats.backend };
    this.#faults.tiles = '';
    this.#canvas.style.visibility = 'hidden';
  }

  async #open() {
    this.#close();
    this.#fault('terrain', '');
    const src = this.getAttribute('src');
    if (src === null) return;
    const { signal } = (this.#opening = new AbortController());
    try {
      const url = manifestUrl(src);
      const [manifest] = await Promise.all([fetchBytes(url, { signal, cache: 'no-cache' }), loadCore()]);
      if (signal.aborted) return;
      this.#terrain = new Terrain(url, manifest, this.#options().exaggeration, () => this.#update());
      const [eye, target] = ['eye', 'target'].map((name) => parseVector(this.getAttribute(name)) ?? undefined);
      this.#terrain.orbit.place({ eye, target });
      this.dispatchEvent(new Event('open'));
      this.#update();
    } catch (error) {
      if (!signal.aborted) this.#fault('terrain', `The terrain could not be loaded: ${messageOf(error)}`);
    }
  }

  #size() {
    return drawingSize(this, this.#screen?.maxSide ?? 8192);
  }

  #resized() {
    if (String(this.#size()) !== this.#drawnSize) this.#invalidate();
  }

  #invalidate() {
    this.#stale = true;
    this.#advance();
  }

  /**
   * Without a screen it only fetches, so that downloads never wait for the GPU.
   * @param {Screen} [screen]
   */
  #update(screen) {
    const terrain = this.#terrain;
    if (!terrain || this.#faults.device) return;
    try {
      const [size, start] = [this.#size(), performance.now()];
      const { wanted, ...report } = terrain.update(this.#options(), size, screen);
      this.#stale = !screen;
      if (screen) {
        const totals = { frameMs: performance.now() - start, frames: this.#stats.frames + 1 };
        this.#stats = {
          ...this.#stats,
          ...report,
          ...totals,
          backend: 'webgpu',
          progress: wanted.length ? terrain.loader.progress : 1,
        };
        this.#drawnSize = String(size);
        this.#canvas.style.visibility = '';
        this.#await(screen);
        this.dispatchEvent(new Event('frame'));
      }
      const { failure } = terrain.loader;
      this.#fault('tiles', failure ? `Part of the terrain could not be loaded: ${failure}` : '');
    } catch (error) {
      this.#fault('terrain', messageOf(error));
    }
  }

  /** @param {Screen} screen */
  async #await(screen) {
    this.#inFlight += 1;
    const start = performance.now();
    await screen.finished();
    this.#mostInFlight = performance.now() - start < SLOW_FRAME_MS && this.#stats.progress === 1 ? 2 : 1;
    // The picture reaches the screen with the next frame.
    await new Promise(requestAnimationFrame);
    this.#inFlight -= 1;
    this.#advance();
  }

  /** @type {(kind: 'device' | 'terrain' | 'tiles', message: string) => void} An empty message clears it. */
  #fault(kind, message) {
    const isNew = message && !this.#faults[kind];
    this.#faults[kind] = message;
    const shown = this.#faults.device || this.#faults.terrain || this.#faults.tiles;
    if (this.#message.textContent !== shown) this.#message.textContent = shown;
    this.#message.hidden = !shown;
    if (isNew) this.dispatchEvent(new ErrorEvent('error', { message }));
    this.#advance();
  }

  /** Asks for a frame if one is due, and answers those who wait. Nothing else schedules work. */
  #advance() {
    const { device, terrain, tiles } = this.#faults;
    if (
      this.#stale &&
      !this.#scheduled &&
      this.#inFlight < this.#mostInFlight &&
      this.#screen &&
      this.#terrain &&
      !device &&
      !terrain
    ) {
      this.#scheduled = true;
      requestAnimationFrame(() => {
        this.#scheduled = false;
        this.#update(this.#screen);
      });
    }
    const fault = device || terrain || tiles;
    if (fault) {
      this.#waiting.splice(0).forEach(({ reject }) => reject(new Error(fault)));
    } else if (!this.#stale && this.#inFlight === 0 && this.#stats.progress === 1) {
      this.#waiting.splice(0).forEach(({ resolve }) => resolve());
    }
  }
}

customElements.define('terrabit-viewer', TerrabitViewer);
