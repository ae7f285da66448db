// The orbiting camera. It knows the ground only through the two questions in `Ground`.

import { add, clamp, distance, subtract } from './vector.js';

/** @import { Manifest, Pose, Vector } from './types.js' */

/**
 * @typedef {object} Ground In metres as drawn.
 * @property {(x: number, y: number) => number | undefined} heightAt
 * @property {(origin: Vector, direction: Vector) => Vector | undefined} cast
 */

/** @typedef {[number, number]} ScreenPoint From the centre, x right and y up, in half heights of the view. */

/** Vertical, in degrees. */
export const FIELD_OF_VIEW = 45;
/** The view's half height at a depth of one. */
export const REACH = Math.tan((FIELD_OF_VIEW * Math.PI) / 360);
const LOWEST_PITCH = -0.35;
const HIGHEST_PITCH = Math.PI / 2 - 1e-3;

/** @type {(heading: number, pitch: number) => Vector} Heading is clockwise from north, and pitch is down. */
const directionOf = (heading, pitch) => [
  Math.sin(heading) * Math.cos(pitch),
  Math.cos(heading) * Math.cos(pitch),
  -Math.sin(pitch),
];

/** @type {(pose: Pose) => [number, number]} Heading and pitch. */
export function anglesOf({ eye, target }) {
  const [x, y, z] = subtract(target, eye);
  return [Math.atan2(x, y), Math.atan2(-z, Math.hypot(x, y))];
}

/** @type {(pose: Pose) => [Vector, Vector, Vector]} Right, up and forward. */
export function axesOf(pose) {
  const [heading, pitch] = anglesOf(pose);
  return [
    directionOf(heading + Math.PI / 2, 0),
    directionOf(heading, pitch - Math.PI / 2),
    directionOf(heading, pitch),
  ];
}

export class Orbit {
  /** @type {Pose} */
  #pose;
  #ground;
  /** @type {[number, number]} */
  #extent;
  #span;
  #clearance;

  /**
   * Starts south of the terrain, looking across it to the horizon.
   * @param {Manifest} manifest
   * @param {Ground} ground
   * @param {number} exaggeration
   */
  constructor({ width, height, spacing, min, max }, ground, exaggeration) {
    this.#ground = ground;
    this.#extent = [(width - 1) * spacing[0], (height - 1) * spacing[1]];
    this.#span = Math.hypot(...this.#extent, (max - min) * exaggeration);
    this.#clearance = Math.min(...spacing) / 5;
    /** @type {Vector} */
    const target = [
      this.#extent[0] * 0.5,
      this.#extent[1] * 0.48,
      (min + (max - min) * 0.3) * exaggeration,
    ];
    const range = Math.max(0.5 * this.#span, 2.5 * (max - min) * exaggeration);
    /** @type {Pose} Where it starts. */
    this.home = { target, eye: add(target, directionOf(0, 0.36), -range) };
    this.#pose = this.home;
  }

  /**
   * The pose to draw. The eye is lifted only here, so a coarse surface that stood in its way does not move it
   * for good.
   * @returns {Pose}
   */
  get pose() {
    const { eye, target } = this.#pose;
    const overGrid = this.#extent.every((extent, axis) => eye[axis] >= 0 && eye[axis] <= extent);
    const lifted = overGrid ? this.#lifted(eye) : eye;
    return { eye: lifted, target: distance(lifted, target) > 0 ? target : add(target, [0, 1, 0]) };
  }

  /** @param {Partial<Pose>} pose */
  place({ eye = this.#pose.eye, target = this.#pose.target }) {
    this.#pose = { eye, target };
  }

  /** @param {number} factor By which heights have been multiplied; the camera keeps its place on the ground. */
  stretch(factor) {
    const { eye, target } = this.#pose;
    /** @type {Vector} */
    const rise = [0, 0, target[2] * (factor - 1)];
    this.#pose = { eye: add(eye, rise), target: add(target, rise) };
  }

  /** Moves the target along the line of sight onto the ground, so that the orbit is about what is seen. */
  anchor() {
    this.#pose = { eye: this.pose.eye, target: this.hit([0, 0]) ?? this.pose.target };
  }

  /**
   * @param {number} turn Radians, clockwise.
   * @param {number} tilt Radians, downwards.
   */
  turn(turn, tilt) {
    const { eye, target } = this.pose;
    const [heading, pitch] = anglesOf(this.pose);
    const direction = directionOf(heading + turn, clamp(pitch + tilt, LOWEST_PITCH, HIGHEST_PITCH));
    this.#pose = { eye: this.#lifted(add(target, direction, -distance(eye, target))), target };
  }

  /**
   * The ground under a point of the screen or, where there is none, a point as far away as the target.
   * @param {ScreenPoint} point
   * @returns {Vector}
   */
  pointAt(point) {
    const { eye, target } = this.pose;
    return this.hit(point) ?? add(eye, this.#ray(point), distance(eye, target));
  }

  /**
   * Slides over the ground so that `held` follows the pointer.
   * @param {Vector} held
   * @param {ScreenPoint} from
   * @param {ScreenPoint} to
   */
  pan(held, from, to) {
    const { eye } = this.pose;
    const [a, b, drop] = [this.#ray(from), this.#ray(to), eye[2] - held[2]];
    if (drop > 0 && Math.max(a[2], b[2]) < -0.12) {
      return this.#shift(add(add([0, 0, 0], a, -drop / a[2]), b, drop / b[2]));
    }
    // Towards the horizon the ground's plane runs away, so the drag is taken at the held point's distance.
    const [heading] = anglesOf(this.pose);
    const scale = distance(eye, held) * REACH;
    const sideways = add(
      [0, 0, 0],
      directionOf(heading + Math.PI / 2, 0),
      (from[0] - to[0]) * scale,
    );
    this.#shift(add(sideways, directionOf(heading, 0), (from[1] - to[1]) * scale * 3));
  }

  /**
   * Scales the distance to what is under `point`, which stays where it is on the screen.
   * @param {ScreenPoint} point
   * @param {number} factor
   */
  zoom(point, factor) {
    this.anchor();
    const [centre, { eye, target }] = [this.pointAt(point), this.#pose];
    const range = distance(eye, centre);
    const scale = clamp(
      factor,
      Math.min(1, (2 * this.#clearance) / range),
      Math.max(1, (5 * this.#span) / range),
    );
    const moved = add(centre, subtract(eye, centre), scale);
    const lifted = this.#lifted(moved);
    const aim = add(centre, subtract(target, centre), scale);
    this.#pose = { eye: lifted, target: add(aim, subtract(lifted, moved)) };
  }

  /** @type {(point: ScreenPoint) => Pose} Looking the same way at the ground under `point`, from half as far. */
  focusedOn(point) {
    const target = this.hit(point);
    return target
      ? {
          target,
          eye: this.#lifted(
            add(target, axesOf(this.pose)[2], -distance(this.pose.eye, target) / 2),
          ),
        }
      : this.pose;
  }

  /** @param {Vector} by Level, and cut short where it would take the target far from the terrain. */
  #shift(by) {
    const { eye, target } = this.pose;
    const [x, y] = this.#extent.map((extent, axis) => {
      const [low, high] = [
        -0.25 * this.#span - target[axis],
        extent + 0.25 * this.#span - target[axis],
      ];
      return clamp(by[axis], Math.min(low, 0), Math.max(high, 0));
    });
    const moved = add(eye, [x, y, 0]);
    const lifted = this.#lifted(moved);
    this.#pose = { eye: lifted, target: add(target, subtract(lifted, eye)) };
  }

  /** @type {(eye: Vector) => Vector} */
  #lifted([x, y, z]) {
    return [x, y, Math.max(z, (this.#ground.heightAt(x, y) ?? -Infinity) + this.#clearance)];
  }

  /** @type {(point: ScreenPoint) => Vector} */
  #ray([x, y]) {
    const [right, up, forward] = axesOf(this.pose);
    return add(add(forward, right, x * REACH), up, y * REACH);
  }

  /** @type {(point: ScreenPoint) => Vector | undefined} The ground under a point of the screen. */
  hit(point) {
    return this.#ground.cast(this.pose.eye, this.#ray(point));
  }
}
