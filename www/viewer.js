// The <terrabit-viewer> element. docs/viewer.md describes its attributes, properties and events.

import { watchSize } from './viewer/canvas-size.js';
import { Display } from './viewer/display.js';
import { Gestures } from './viewer/gestures.js';
import { PassingError, delayAfter, messageOf, sourceAt } from './viewer/loader.js';
import { ATTRIBUTES, optionsOf } from './viewer/options.js';
import { boxLines, frustumLines, pathOf } from './viewer/overlay.js';
import { NO_STATS, statsOf } from './viewer/stats.js';
import { TEMPLATE } from './viewer/template.js';
import { Terrain } from './viewer/terrain.js';

/** @import { Orbit } from './viewer/orbit.js' */
/** @import { Manifest, Pose, Report, TerrainFiles, Stats, Vector } from './viewer/types.js' */

/** What the page that ships needs of the element, and that is no part of its interface. */
export const INNER = Symbol('terrabit');

/** A server that renders pages may import this, and has no elements. */
const Base = globalThis.HTMLElement ?? Object;

export class TerrabitViewer extends Base {
  static observedAttributes = ['src', ...Object.keys(ATTRIBUTES)];

  #root = this.attachShadow({ mode: 'open' });
  #options = optionsOf(this);
  #gestures;
  /** @type {Display | undefined} */
  #display;
  /** @type {Terrain | undefined} */
  #terrain;
  /** @type {TerrainFiles | undefined} Instead of `src`. */
  #source;
  /** @type {AbortController | undefined} */
  #opening;
  /** @type {(() => void) | undefined} */
  #unwatch;
  /** What stops the view from being what was asked for, the gravest first. The last two leave a picture. */
  #faults = { device: '', terrain: '', tiles: '', algorithm: '' };
  #stats = NO_STATS;
  /** Whether the canvas is behind the state. */
  #stale = true;
  #scheduled = false;
  #hasLoaded = false;
  #drawnSize = '';
  /** @type {{ resolve: () => void, reject: (error: Error) => void }[]} */
  #waiting = [];

  constructor() {
    super();
    this.#root.innerHTML = TEMPLATE;
    this.#gestures = new Gestures(
      this.#part('div'),
      (change) => this.#move(change),
      () => this.resetCamera(),
    );
  }

  /** @type {string} */
  get src() {
    return this.getAttribute('src') ?? '';
  }

  set src(url) {
    this.setAttribute('src', url);
  }

  /** @type {string} */
  get algorithm() {
    return this.#options.algorithm;
  }

  set algorithm(name) {
    this.setAttribute('algorithm', name);
  }

  /** @type {number} */
  get pixelError() {
    return this.#options['pixel-error'];
  }

  set pixelError(pixels) {
    this.setAttribute('pixel-error', String(pixels));
  }

  /** @returns {Stats} The figures of the last frame. */
  get stats() {
    const { loader, building } = this.#terrain ?? {};
    return {
      ...this.#stats,
      bytesFetched: loader?.bytesFetched ?? 0,
      progress: building ?? this.#stats.progress,
    };
  }

  /** @returns {Pose | null} */
  get camera() {
    return this.#terrain ? structuredClone(this.#terrain.orbit.pose) : null;
  }

  /** @param {Partial<Pose> | null} pose */
  set camera(pose) {
    for (const name of /** @type {const} */ (['eye', 'target']))
      if (pose?.[name]) this.setAttribute(name, String(pose[name]));
  }

  /** @returns {Manifest | null} */
  get manifest() {
    return this.#terrain?.manifest ?? null;
  }

  /** Goes back to where the attributes put the camera, or else to where it starts by itself. */
  resetCamera() {
    const { eye, target } = this.#options;
    this.#move((orbit) =>
      this.#gestures.glide(orbit, {
        eye: eye ?? orbit.home.eye,
        target: target ?? orbit.home.target,
      }),
    );
  }

  /** @type {(x: number, y: number) => number | null} Metres, from the data that has arrived; null off the ground. */
  heightAt(x, y) {
    return this.#terrain?.groundAt(x, y) ?? null;
  }

  /** @type {(clientX: number, clientY: number) => Vector | null} The ground under a point of the window, in metres. */
  pick(clientX, clientY) {
    const hit = this.#terrain?.orbit.hit(this.#gestures.pointOf({ clientX, clientY }));
    return hit ? [hit[0], hit[1], hit[2] / this.#options.exaggeration] : null;
  }

  /** @returns {Promise<void>} Resolves once the current view is loaded and drawn; rejects if it cannot be. */
  settled() {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ resolve, reject });
      this.#resized();
      this.#advance();
    });
  }

  get [INNER]() {
    return {
      terrain: this.#terrain,
      request: () => this.#terrain?.request(this.#options, this.#size()),
      move: (/** @type {(orbit: Orbit) => void} */ change) => this.#move(change),
      /** @type {(source: TerrainFiles | undefined, camera?: Pose | null) => void} */
      open: (source, camera) => {
        this.#source = source;
        this.#open(camera);
      },
      /** @returns {Promise<Blob | null>} A canvas can only be read in the task that drew it. */
      picture: () =>
        new Promise((resolve) => {
          this.#draw();
          this.#display?.canvas.toBlob(resolve);
        }),
    };
  }

  connectedCallback() {
    // What was assigned before the element was defined would hide the accessor.
    for (const name of ['src', 'algorithm', 'pixelError', 'camera'].filter((name) =>
      Object.hasOwn(this, name),
    )) {
      const value = Reflect.get(this, name);
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
    this.#unwatch = watchSize(this, () => this.#resized());
    if (this.#display) return;
    this.#faults.device = '';
    this.#display = new Display(this.#part('div'), {
      ready: () => this.#invalidate(),
      lost: () => {
        this.#stale = true;
        this.#terrain?.leaveScreen();
      },
      failed: (message) => this.#fault('device', message),
    });
    this.#open();
  }

  disconnectedCallback() {
    this.#unwatch?.();
    // An element that is only being moved is connected again at once.
    queueMicrotask(() => {
      if (this.isConnected) return;
      this.#close();
      this.#display?.close();
      this.#display = undefined;
      this.#waiting.splice(0).forEach(({ reject }) => reject(new Error('The viewer was removed.')));
    });
  }

  /** @type {(name: string, old: string | null, value: string | null) => void} */
  attributeChangedCallback(name, old, value) {
    this.#options = optionsOf(this);
    if (name === 'src' && this.#display && (value !== old || this.#source || this.#faults.terrain))
      this[INNER].open(undefined);
    if (name === 'eye' || name === 'target') {
      this.#gestures.stop();
      this.#terrain?.orbit.place({ [name]: this.#options[name] });
    }
    if (name === 'exaggeration') this.#terrain?.stretchTo(this.#options.exaggeration);
    this.#faults.algorithm = '';
    this.#invalidate();
  }

  /** @type {(selector: string) => HTMLElement} */
  #part(selector) {
    return /** @type {HTMLElement} */ (this.#root.querySelector(selector));
  }

  /** @param {(orbit: Orbit) => void} change */
  #move(change) {
    if (!this.#terrain) return;
    change(this.#terrain.orbit);
    this.#invalidate();
    this.dispatchEvent(new Event('move'));
  }

  #close() {
    this.#opening?.abort();
    this.#gestures.stop();
    this.#terrain?.close();
    [this.#terrain, this.#hasLoaded, this.#stale] = [undefined, false, true];
    this.#stats = { ...NO_STATS, backend: this.#stats.backend };
    Object.assign(this.#faults, { terrain: '', tiles: '', algorithm: '' });
    if (this.#display) this.#display.canvas.style.visibility = 'hidden';
  }

  /** @param {Partial<Pose> | null} [camera] Instead of the attributes'. */
  async #open(camera) {
    this.#close();
    this.#fault('terrain', '');
    const [src, { signal }] = [this.getAttribute('src'), (this.#opening = new AbortController())];
    for (let failures = 1; (this.#source || src !== null) && !signal.aborted; failures++) {
      try {
        const terrain = await Terrain.open(
          this.#source ?? sourceAt(src ?? ''),
          this.#options.exaggeration,
          signal,
        );
        return signal.aborted ? terrain.close() : this.#show(terrain, camera);
      } catch (error) {
        if (signal.aborted) return;
        const mayPass = error instanceof PassingError;
        if (!mayPass || failures >= 3)
          this.#fault('terrain', `The terrain could not be loaded: ${messageOf(error)}`);
        if (!mayPass) return;
        await new Promise((resolve) => setTimeout(resolve, delayAfter(failures)));
      }
    }
  }

  /** @type {(terrain: Terrain, camera?: Partial<Pose> | null) => void} */
  #show(terrain, camera) {
    this.#terrain = terrain;
    // Only now is it known which algorithms there are.
    this.#options = optionsOf(this);
    this.#faults.terrain = '';
    terrain.onChange = () => this.#plan();
    terrain.onBuild = () => this.#sendProgress();
    terrain.onRepublish = () => this.#open(this.camera);
    terrain.stretchTo(this.#options.exaggeration);
    terrain.orbit.place(camera ?? this.#options);
    this.dispatchEvent(new Event('open'));
    this.#plan();
  }

  /** @returns {[number, number]} */
  #size() {
    return this.#display?.sizeFor(this) ?? [1, 1];
  }

  #resized() {
    if (String(this.#size()) !== this.#drawnSize) this.#invalidate();
  }

  #invalidate() {
    this.#stale = true;
    this.#advance();
  }

  /** @param {(terrain: Terrain) => void} work */
  #attempt(work) {
    const terrain = this.#terrain;
    if (!terrain || this.#faults.device || this.#faults.terrain) return;
    try {
      work(terrain);
      const [{ failure }, { algorithm, compare }] = [terrain.loader, this.#options];
      this.#fault(
        'algorithm',
        terrain.refusal(algorithm) ?? terrain.refusal(compare) ?? terrain.buildFailure,
      );
      this.#fault('tiles', failure ? `Part of the terrain could not be loaded: ${failure}` : '');
    } catch (error) {
      this.#fault('terrain', messageOf(error));
    }
  }

  /** Only fetches, so that downloads never wait for the GPU. */
  #plan() {
    this.#stale = true;
    this.#attempt((terrain) => terrain.plan(this.#options, this.#size()));
  }

  #draw() {
    const display = this.#display;
    this.#attempt((terrain) => {
      if (!display?.screen) return;
      const isAnimating = this.#gestures.animate(terrain.orbit);
      const [size, start] = [this.#size(), performance.now()];
      const report = terrain.draw(this.#options, size, display.screen);
      this.#record(report, performance.now() - start, terrain);
      [this.#stale, this.#drawnSize, display.canvas.style.visibility] = [
        isAnimating || report.isMoving,
        String(size),
        '',
      ];
      this.#drawOverlay(terrain, report, size[0] / size[1]);
      display
        .shown(this.#stats.progress === 1, this.#stats.triangles === 0)
        .then(() => this.#advance());
      if (isAnimating) this.dispatchEvent(new Event('move'));
      this.dispatchEvent(new Event('frame'));
    });
  }

  /** @type {(report: Report, frameMs: number, terrain: Terrain) => void} */
  #record(report, frameMs, terrain) {
    const [before, progress] = [this.#stats, report.wanted.length ? terrain.loader.progress : 1];
    const [backend, gpuMs] = [this.#display?.backend ?? null, this.#display?.screen?.gpuMs ?? null];
    this.#stats = {
      ...statsOf(report),
      backend,
      gpuMs,
      frameMs,
      progress,
      frames: before.frames + 1,
    };
    if (progress !== before.progress) this.#sendProgress();
  }

  #sendProgress() {
    const loaded = Math.floor(100 * this.stats.progress);
    this.dispatchEvent(
      new ProgressEvent('progress', { lengthComputable: true, loaded, total: 100 }),
    );
  }

  /** @type {(terrain: Terrain, report: Report, aspect: number) => void} */
  #drawOverlay(terrain, { zones }, aspect) {
    const frustum = this.#options['frozen-eye']
      ? frustumLines(terrain.selectedPose(this.#options), aspect)
      : [];
    this.#part('path').setAttribute('d', pathOf(frustum, terrain.orbit.pose));
    this.#part('path + path').setAttribute(
      'd',
      pathOf(zones.flatMap(boxLines), terrain.orbit.pose),
    );
  }

  /** @type {(kind: 'device' | 'terrain' | 'tiles' | 'algorithm', message: string) => void} An empty message clears it. */
  #fault(kind, message) {
    const isNew = message && !this.#faults[kind];
    this.#faults[kind] = message;
    const [shown, box] = [Object.values(this.#faults).find(Boolean) ?? '', this.#part('p')];
    if (box.textContent !== shown) box.textContent = shown;
    box.hidden = !shown;
    box.className = this.#faults.device || this.#faults.terrain ? '' : 'aside';
    if (isNew) this.dispatchEvent(new ErrorEvent('error', { message }));
    this.#advance();
  }

  /** Asks for a frame if one is due, and answers those who wait. Nothing else schedules work. */
  #advance() {
    const [{ device, terrain }, display] = [this.#faults, this.#display];
    if (
      this.#stale &&
      !this.#scheduled &&
      display?.screen &&
      display.isFree &&
      this.#terrain &&
      !device &&
      !terrain
    ) {
      this.#scheduled = true;
      requestAnimationFrame(() => {
        this.#scheduled = false;
        this.#draw();
      });
    }
    const fault = Object.values(this.#faults).find(Boolean);
    if (fault) {
      this.#waiting.splice(0).forEach(({ reject }) => reject(new Error(fault)));
    } else if (!this.#stale && display?.inFlight === 0 && this.stats.progress === 1) {
      if (!this.#hasLoaded) queueMicrotask(() => this.dispatchEvent(new Event('load')));
      this.#hasLoaded = true;
      this.#waiting.splice(0).forEach(({ resolve }) => resolve());
    }
  }
}

if (globalThis.customElements && !customElements.get('terrabit-viewer'))
  customElements.define('terrabit-viewer', TerrabitViewer);
