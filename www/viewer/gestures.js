// Turns the pointer, fingers, the wheel and the keyboard into camera moves. Two moves go on by
// themselves: a *throw* continues a drag that was let go at speed, and a *glide* eases to a pose.
//
// *Cooperative* gestures leave a plain wheel and a single finger to the page, for scrolling.

import { CENTRE } from './orbit.js';
import { clamp, lerp } from './vector.js';

/** @import { Hint } from './hint.js' */
/** @import { Orbit, ScreenPoint } from './orbit.js' */
/** @import { Pose, Vector } from './types.js' */

/**
 * @typedef {object} CameraControls
 * @property {(change: (orbit: Orbit) => void) => void} move Changes the camera, if there is one.
 * @property {() => void} reset
 */

/**
 * @typedef {object} DragStep
 * @property {ScreenPoint} from
 * @property {ScreenPoint} to
 * @property {number} endTime
 * @property {number} durationMs It is infinite for a drag's first step.
 */

/** The radians turned by a drag of half the view's height. */
const TURN_RATE = 1.3;

/** The pixels in a unit of each `deltaMode` of the wheel: pixels, lines and pages. */
const WHEEL_PIXELS = [1, 33, 400];
/** Scrolling this many pixels zooms by a factor of e, which is also the most for one event. */
const ZOOM_PIXELS = 550;
/** A trackpad's pinch comes as a wheel with the control key down, in far smaller steps. */
const PINCH_GAIN = 5;
/** A real wheel may have that key down too, so the gain takes no step beyond one notch. */
const NOTCH_PIXELS = 100;

/** A drag that has paused for longer than this before it ends is no throw. */
const MAX_THROW_PAUSE_MS = 60;
/** Events can come in bursts, so a step counts as at least a frame long. */
const MIN_STEP_MS = 16;
/** In half heights of the view per millisecond. */
const MAX_THROW_SPEED = 0.003;
/** A throw slows by a factor of e in this time. */
const FRICTION_MS = 140;
/** A throw ends when this share of its distance is left. */
const THROW_END = 0.02;
const GLIDE_MS = 450;

/** An arrow key acts as a drag of this length, in half heights of the view. */
const KEY_STEP = 1 / 12;
/** @type {Record<string, ScreenPoint>} */
const ARROW_DRAGS = {
  ArrowLeft: [KEY_STEP, 0],
  ArrowRight: [-KEY_STEP, 0],
  ArrowUp: [0, -KEY_STEP],
  ArrowDown: [0, KEY_STEP],
};
/** @type {Record<string, number>} */
const ZOOM_FACTORS = { '+': 0.8, '=': 0.8, '-': 1.25 };

/** @type {() => boolean} */
const prefersReducedMotion = () => matchMedia('(prefers-reduced-motion: reduce)').matches;

/** @type {(event: WheelEvent) => number} How far an event zooms, as pixels of scrolling. */
function zoomPixels({ deltaY, deltaMode, ctrlKey }) {
  const pixels = deltaY * WHEEL_PIXELS[deltaMode];
  if (!ctrlKey || Math.abs(pixels) >= NOTCH_PIXELS) return pixels;
  return clamp(pixels * PINCH_GAIN, -NOTCH_PIXELS, NOTCH_PIXELS);
}

export class Gestures {
  isCooperative = false;
  /** @type {Map<number, ScreenPoint>} The pointers that are down, by their ids. */
  #pointers = new Map();
  /** @type {Vector | undefined} The ground that a pan holds on to. Without it, a drag orbits. */
  #held;
  /** @type {DragStep | undefined} */
  #lastStep;
  /**
   * The throw or glide under way. It moves the camera, and returns whether it goes on.
   * @type {((orbit: Orbit, now: number) => boolean) | undefined}
   */
  #animation;
  #surface;
  #hint;
  #camera;

  /**
   * @param {HTMLElement} surface
   * @param {Hint} hint
   * @param {CameraControls} camera
   */
  constructor(surface, hint, camera) {
    this.#hint = hint;
    this.#surface = surface;
    this.#camera = camera;
    surface.addEventListener('pointerdown', (event) => this.#onPointerDown(event));
    surface.addEventListener('pointermove', (event) => this.#onPointerMove(event));
    surface.addEventListener('pointerup', (event) => this.#onPointerUp(event));
    surface.addEventListener('pointercancel', (event) => this.#pointers.delete(event.pointerId));
    surface.addEventListener('contextmenu', (event) => event.preventDefault());
    surface.addEventListener('dblclick', (event) => this.#onDoubleClick(event));
    surface.addEventListener('wheel', (event) => this.#onWheel(event), { passive: false });
    surface.addEventListener('touchmove', (event) => this.#onTouchMove(event), { passive: false });
    surface.addEventListener('keydown', (event) => this.#onKeyDown(event));
  }

  /** @type {(event: { clientX: number, clientY: number }) => ScreenPoint} */
  pointOf({ clientX, clientY }) {
    const { left, top, width, height } = this.#surface.getBoundingClientRect();
    return [(2 * (clientX - left) - width) / height, (height - 2 * (clientY - top)) / height];
  }

  /** Ends any throw or glide. */
  stop() {
    this.#animation = undefined;
  }

  /**
   * Plays a frame of any throw or glide, and returns whether there was one.
   * @type {(orbit: Orbit) => boolean}
   */
  animate(orbit) {
    if (!this.#animation) return false;
    const goesOn = this.#animation(orbit, performance.now());
    if (!goesOn) this.stop();
    return true;
  }

  /**
   * Starts a glide, which slows as it arrives.
   * @type {(orbit: Orbit, to: Pose) => void}
   */
  glide(orbit, to) {
    const from = orbit.pose;
    const start = performance.now();
    this.#animation = (orbit, now) => {
      const timeLeft = Math.max(1 - (now - start) / GLIDE_MS, 0);
      const shareLeft = prefersReducedMotion() ? 0 : timeLeft ** 3;
      orbit.place({
        eye: lerp(to.eye, from.eye, shareLeft),
        target: lerp(to.target, from.target, shareLeft),
      });
      return shareLeft > 0;
    };
  }

  /**
   * Starts a throw, at the speed of a drag's last step. The speed decays exponentially, so the
   * whole distance is that speed times `FRICTION_MS`.
   * @param {DragStep} step
   */
  #throw({ from, to, durationMs }) {
    const [speedX, speedY] = [0, 1].map((axis) => {
      const speed = (to[axis] - from[axis]) / Math.max(durationMs, MIN_STEP_MS);
      return clamp(speed, -MAX_THROW_SPEED, MAX_THROW_SPEED);
    });
    let shareLeft = 1;
    let lastTime = performance.now();
    this.#animation = (orbit, now) => {
      const share = shareLeft * (1 - Math.exp((lastTime - now) / FRICTION_MS));
      shareLeft -= share;
      lastTime = now;
      const x = to[0] + speedX * share * FRICTION_MS;
      const y = to[1] + speedY * share * FRICTION_MS;
      this.#drag(orbit, to, [x, y]);
      return shareLeft > THROW_END;
    };
    // A move that changes nothing still asks for the frame that starts the animation.
    this.#camera.move(() => {});
  }

  /**
   * The midpoint of the first two pointers, and the distance between them, which is 0 for only one.
   * @returns {{ centre: ScreenPoint, spread: number }}
   */
  #grip() {
    const [a, b = a] = this.#pointers.values();
    return {
      centre: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2],
      spread: Math.hypot(a[0] - b[0], a[1] - b[1]),
    };
  }

  /** @type {(orbit: Orbit, at: ScreenPoint, isPan: boolean) => void} */
  #beginDrag(orbit, at, isPan) {
    orbit.targetGround();
    this.#held = isPan ? orbit.pointUnder(at) : undefined;
  }

  /** @type {(orbit: Orbit, from: ScreenPoint, to: ScreenPoint) => void} */
  #drag(orbit, from, to) {
    if (this.#held) orbit.pan(this.#held, from, to);
    else orbit.turn((to[0] - from[0]) * TURN_RATE, (from[1] - to[1]) * TURN_RATE);
  }

  /**
   * How many of the pointers that are down move the camera: one orbits, and more pan.
   * @type {(event: PointerEvent) => number}
   */
  #pointersInUse({ pointerType }) {
    const leftToPage = this.isCooperative && pointerType === 'touch' ? 1 : 0;
    return this.#pointers.size - leftToPage;
  }

  /** @param {TouchEvent} event */
  #onTouchMove(event) {
    if (!this.isCooperative) return;
    if (event.targetTouches.length === 1) {
      this.#hint.showForTouch();
    } else if (event.cancelable) {
      // No `touch-action` tells one finger from two.
      event.preventDefault();
      this.#hint.hide();
    }
  }

  /** @param {PointerEvent} event */
  #onPointerDown(event) {
    this.stop();
    this.#lastStep = undefined;
    this.#pointers.set(event.pointerId, this.pointOf(event));
    // An event that a script made has no real pointer to capture.
    if (event.isTrusted) this.#surface.setPointerCapture(event.pointerId);

    const inUse = this.#pointersInUse(event);
    if (inUse === 0) return;
    const isPan = event.button !== 0 || event.shiftKey || inUse > 1;
    this.#camera.move((orbit) => this.#beginDrag(orbit, this.#grip().centre, isPan));
  }

  /** @param {PointerEvent} event */
  #onPointerMove(event) {
    if (!this.#pointers.has(event.pointerId)) return;
    const before = this.#grip();
    this.#pointers.set(event.pointerId, this.pointOf(event));
    const after = this.#grip();
    if (this.#pointersInUse(event) === 0) return;

    this.#lastStep = {
      from: before.centre,
      to: after.centre,
      endTime: event.timeStamp,
      durationMs: event.timeStamp - (this.#lastStep?.endTime ?? -Infinity),
    };
    this.#camera.move((orbit) => {
      this.#drag(orbit, before.centre, after.centre);
      const isPinch = before.spread > 0 && after.spread > 0;
      if (isPinch) orbit.zoom(after.centre, before.spread / after.spread);
    });
  }

  /** @param {PointerEvent} event */
  #onPointerUp(event) {
    const wasLastPointer = this.#pointers.size === 1;
    const step = this.#lastStep;
    this.#pointers.delete(event.pointerId);
    this.#lastStep = undefined;
    if (!wasLastPointer || !step || prefersReducedMotion()) return;

    const pauseMs = Math.max(step.durationMs, event.timeStamp - step.endTime);
    if (pauseMs <= MAX_THROW_PAUSE_MS) this.#throw(step);
  }

  /** @param {MouseEvent} event */
  #onDoubleClick(event) {
    this.#camera.move((orbit) => this.glide(orbit, orbit.focusedOn(this.pointOf(event))));
  }

  /** @param {WheelEvent} event */
  #onWheel(event) {
    if (this.isCooperative && !event.ctrlKey && !event.metaKey) {
      this.#hint.showForWheel();
      return;
    }
    event.preventDefault();
    this.#hint.hide();
    this.stop();
    const factor = Math.exp(clamp(zoomPixels(event) / ZOOM_PIXELS, -1, 1));
    this.#camera.move((orbit) => orbit.zoom(this.pointOf(event), factor));
  }

  /** @param {KeyboardEvent} event */
  #onKeyDown(event) {
    // These combinations are the browser's shortcuts.
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrowDrag = ARROW_DRAGS[event.key];
    const zoomFactor = ZOOM_FACTORS[event.key];

    if (event.key === 'Home') {
      event.preventDefault();
      this.#camera.reset();
    } else if (zoomFactor) {
      event.preventDefault();
      this.stop();
      this.#camera.move((orbit) => orbit.zoom(CENTRE, zoomFactor));
    } else if (arrowDrag) {
      event.preventDefault();
      this.stop();
      this.#camera.move((orbit) => {
        this.#beginDrag(orbit, CENTRE, event.shiftKey);
        this.#drag(orbit, CENTRE, arrowDrag);
      });
    }
  }
}
