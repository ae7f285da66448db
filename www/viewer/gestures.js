// Turns the pointer, fingers, the wheel and the keyboard into camera moves.

import { add, clamp, subtract } from './vector.js';

/** @import { Orbit, ScreenPoint } from './orbit.js' */
/** @import { Pose, Vector } from './types.js' */

/** Radians for a drag of half the view's height. */
const TURN_RATE = 1.3;
/** For each `deltaMode`: pixels, lines, pages. */
const WHEEL_PIXELS = [1, 33, 400];
/** A drag that has paused for longer than this is put down, not thrown. */
const THROW_MS = 60;
const FRICTION_MS = 140;
const GLIDE_MS = 450;
/** @type {Record<string, ScreenPoint>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** @type {Record<string, number>} */
const ZOOM_KEYS = { '+': 0.8, '=': 0.8, '-': 1.25 };

const isCalm = () => matchMedia('(prefers-reduced-motion: reduce)').matches;

export class Gestures {
  /** @type {Map<number, ScreenPoint>} */
  #pointers = new Map();
  /** @type {Vector | undefined} The ground that a pan holds on to. */
  #held;
  /** @type {{ from: ScreenPoint, to: ScreenPoint, time: number, span: number } | undefined} The last step of a drag. */
  #step;
  /** @type {((orbit: Orbit, now: number) => boolean) | undefined} Moves the camera, and says whether it goes on. */
  #animation;
  #surface;
  #move;

  /**
   * @param {HTMLElement} surface
   * @param {(change: (orbit: Orbit) => void) => void} move Applies a change to the camera, if there is one.
   * @param {() => void} reset
   */
  constructor(surface, move, reset) {
    this.#surface = surface;
    this.#move = move;
    surface.addEventListener('pointerdown', (event) => this.#down(event));
    surface.addEventListener('pointermove', (event) => this.#drag(event));
    surface.addEventListener('pointerup', (event) => this.#up(event));
    surface.addEventListener('pointercancel', (event) => this.#pointers.delete(event.pointerId));
    surface.addEventListener('contextmenu', (event) => event.preventDefault());
    surface.addEventListener('dblclick', (event) =>
      move((orbit) => this.glide(orbit, orbit.focusedOn(this.pointOf(event)))),
    );
    surface.addEventListener('wheel', (event) => this.#wheel(event), { passive: false });
    surface.addEventListener('keydown', (event) => this.#key(event, reset));
  }

  /** @type {(event: { clientX: number, clientY: number }) => ScreenPoint} */
  pointOf({ clientX, clientY }) {
    const { left, top, width, height } = this.#surface.getBoundingClientRect();
    return [(2 * (clientX - left) - width) / height, (height - 2 * (clientY - top)) / height];
  }

  stop() {
    this.#animation = undefined;
  }

  /** @type {(orbit: Orbit) => boolean} Plays a frame of any throw or glide. Returns whether there was one. */
  animate(orbit) {
    const animation = this.#animation;
    if (animation && !animation(orbit, performance.now())) this.stop();
    return Boolean(animation);
  }

  /** @type {(orbit: Orbit, pose: Pose) => void} */
  glide(orbit, to) {
    const [from, start] = [orbit.pose, performance.now()];
    this.#animation = (orbit, now) => {
      const left = isCalm() ? 0 : Math.max(1 - (now - start) / GLIDE_MS, 0) ** 3;
      orbit.place({
        eye: add(to.eye, subtract(from.eye, to.eye), left),
        target: add(to.target, subtract(from.target, to.target), left),
      });
      return left > 0;
    };
  }

  /** @returns {{ centre: ScreenPoint, spread: number }} Of the fingers that are down. */
  #grip() {
    const [a, b = a] = this.#pointers.values();
    return {
      centre: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2],
      spread: Math.hypot(a[0] - b[0], a[1] - b[1]),
    };
  }

  /** @param {PointerEvent} event */
  #down(event) {
    this.stop();
    this.#step = undefined;
    this.#pointers.set(event.pointerId, this.pointOf(event));
    if (event.isTrusted) this.#surface.setPointerCapture(event.pointerId);
    this.#move((orbit) => {
      orbit.anchor();
      this.#held =
        event.button !== 0 || event.shiftKey || this.#pointers.size > 1
          ? orbit.pointAt(this.#grip().centre)
          : undefined;
    });
  }

  /** @type {(orbit: Orbit, from: ScreenPoint, to: ScreenPoint) => void} */
  #push(orbit, from, to) {
    if (this.#held) orbit.pan(this.#held, from, to);
    else orbit.turn((to[0] - from[0]) * TURN_RATE, (from[1] - to[1]) * TURN_RATE);
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    if (!this.#pointers.has(event.pointerId)) return;
    const before = this.#grip();
    this.#pointers.set(event.pointerId, this.pointOf(event));
    const after = this.#grip();
    this.#step = {
      from: before.centre,
      to: after.centre,
      time: event.timeStamp,
      span: event.timeStamp - (this.#step?.time ?? -Infinity),
    };
    this.#move((orbit) => {
      this.#push(orbit, before.centre, after.centre);
      if (before.spread > 0 && after.spread > 0)
        orbit.zoom(after.centre, before.spread / after.spread);
    });
  }

  /** @param {PointerEvent} event */
  #up(event) {
    const step = this.#pointers.size === 1 && this.#step;
    this.#pointers.delete(event.pointerId);
    this.#step = undefined;
    if (!step || isCalm() || Math.max(step.span, event.timeStamp - step.time) > THROW_MS) return;
    const speed = [0, 1].map((axis) =>
      clamp((step.to[axis] - step.from[axis]) / Math.max(step.span, 16), -0.003, 0.003),
    );
    let [left, start] = [1, performance.now()];
    this.#animation = (orbit, now) => {
      const way = left * (1 - Math.exp((start - now) / FRICTION_MS));
      [left, start] = [left - way, now];
      this.#push(orbit, step.to, [
        step.to[0] + speed[0] * way * FRICTION_MS,
        step.to[1] + speed[1] * way * FRICTION_MS,
      ]);
      return left > 0.02;
    };
    this.#move(() => {});
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    event.preventDefault();
    this.stop();
    // A trackpad's pinch comes as a wheel with the control key down, in far smaller steps.
    const pixels = event.deltaY * WHEEL_PIXELS[event.deltaMode] * (event.ctrlKey ? 5 : 1);
    this.#move((orbit) => orbit.zoom(this.pointOf(event), Math.exp(clamp(pixels / 550, -1, 1))));
  }

  /** @type {(event: KeyboardEvent, reset: () => void) => void} */
  #key(event, reset) {
    const [arrow, factor] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
    if (
      event.ctrlKey ||
      event.metaKey ||
      event.altKey ||
      !(arrow || factor || event.key === 'Home')
    )
      return;
    event.preventDefault();
    if (event.key === 'Home') return reset();
    this.stop();
    this.#move((orbit) => {
      if (factor) return orbit.zoom([0, 0], factor);
      orbit.anchor();
      this.#held = event.shiftKey ? orbit.pointAt([0, 0]) : undefined;
      this.#push(orbit, [0, 0], [arrow[0] / 12, arrow[1] / 12]);
    });
  }
}
