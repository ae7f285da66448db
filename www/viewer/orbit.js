// The camera, which orbits a target and stays above the ground. It never rolls.
//
// Positions are in metres as drawn: x east, y north and z up. Angles are in radians. The heading is
// clockwise from north, and the pitch is downwards from the horizon.

import { poseShowing } from './framing.js';
import { ZERO, add, addScaled, clamp, distance, lerp, subtract } from './vector.js';

/** @import { Axes, ViewPart } from './framing.js' */
/** @import { Manifest, Pose, Vector } from './types.js' */

/**
 * @typedef {object} Ground All that the camera knows of the terrain's shape.
 * @property {(x: number, y: number) => number | undefined} drawnHeightAt
 * @property {(origin: Vector, direction: Vector) => Vector | undefined} cast Where a ray meets it.
 */

/**
 * @typedef {[x: number, y: number]} ScreenPoint From the view's centre, x to the right and y up.
 *   The unit is half the view's height.
 */

/** @type {ScreenPoint} */
export const CENTRE = [0, 0];
/** The vertical field of view, in degrees. */
export const FIELD_OF_VIEW = 45;
/** Half the view's height at a depth of one. */
export const TAN_HALF_FOV = Math.tan((FIELD_OF_VIEW * Math.PI) / 360);

/**
 * The first view has the steeper of these pitches if there is room. Ground with almost no relief is
 * seen more as a map.
 */
const FIRST_PITCHES = [0.58, 0.76];
const FIRST_PITCHES_IF_FLAT = [0.9, 1.15];
const FLAT_RELIEF = 0.002;
/** The first view looks west, and not north, if it can then come this many times as near. */
const GAIN_TO_TURN = 1.6;
/** The pitch of a camera that has a target and no eye. */
const USUAL_PITCH = 0.36;
const MIN_PITCH = -0.35;
/** Straight down, there would be no heading. */
const MAX_PITCH = Math.PI / 2 - 1e-3;
/** A ray that falls less than this for each unit of depth meets the ground too far off to drag. */
const MIN_DRAG_SLOPE = 0.12;
/** Near the horizon, a drag up or down moves this many times as far as one sideways. */
const FORWARD_DRAG_GAIN = 3;
/** How far the target may be panned off the terrain, as a share of the terrain's diagonal. */
const PAN_MARGIN = 0.25;
/** How far the eye may zoom out, in diagonals of the terrain. */
const MAX_ZOOM_OUT = 5;

/** @type {(heading: number, pitch: number) => Vector} A unit vector. */
function directionOf(heading, pitch) {
  const level = Math.cos(pitch);
  return [Math.sin(heading) * level, Math.cos(heading) * level, -Math.sin(pitch)];
}

/** @type {(pose: Pose) => { heading: number, pitch: number }} */
export function anglesOf({ eye, target }) {
  const [x, y, z] = subtract(target, eye);
  return { heading: Math.atan2(x, y), pitch: Math.atan2(-z, Math.hypot(x, y)) };
}

/** @type {(pose: Pose) => Axes} */
export function axesOf(pose) {
  const { heading, pitch } = anglesOf(pose);
  return axesAt(heading, pitch);
}

/** @type {(heading: number, pitch: number) => Axes} */
function axesAt(heading, pitch) {
  return {
    right: directionOf(heading + Math.PI / 2, 0),
    up: directionOf(heading, pitch - Math.PI / 2),
    forward: directionOf(heading, pitch),
  };
}

export class Orbit {
  /** @type {Pose} The pose that was asked for. Its eye may be under the ground. */
  #pose;
  /** @type {Pose | undefined} The last that `showAll` gave. */
  #framed;
  #ground;
  /** The terrain's size in x and in y. */
  #extent;
  /** The diagonal of the box around the terrain. */
  #diagonal;
  /** The eye's least height above the ground, which is a fifth of a cell. */
  #clearance;
  #firstPitches;

  /**
   * @param {Manifest} manifest
   * @param {Ground} ground
   * @param {number} exaggeration
   */
  constructor({ width, height, spacing, min, max }, ground, exaggeration) {
    const relief = max - min;
    this.#ground = ground;
    this.#extent = [(width - 1) * spacing[0], (height - 1) * spacing[1]];
    this.#diagonal = Math.hypot(...this.#extent, relief * exaggeration);
    this.#clearance = Math.min(...spacing) / 5;

    const isFlat = relief * exaggeration < FLAT_RELIEF * this.#diagonal;
    this.#firstPitches = isFlat ? FIRST_PITCHES_IF_FLAT : FIRST_PITCHES;

    /** @type {Vector} */
    const target = [
      this.#extent[0] * 0.5,
      this.#extent[1] * 0.48,
      (min + relief * 0.3) * exaggeration,
    ];
    const range = Math.max(0.5 * this.#diagonal, 2.5 * relief * exaggeration);
    /** @type {Pose} What stands in for the eye or the target, if only the other is given. */
    this.usual = { target, eye: addScaled(target, directionOf(0, USUAL_PITCH), -range) };
    this.#pose = this.usual;
  }

  /** @returns {boolean} Whether nothing but `showAll` has placed it. */
  get isUnmoved() {
    return this.#pose === this.usual || this.#pose === this.#framed;
  }

  /**
   * The first view of some points, from the south unless they are a long strip that runs north.
   * @type {(points: Vector[], part: ViewPart) => Pose}
   */
  firstView(points, part) {
    /** @type {(pose: Pose) => number} */
    const range = ({ eye, target }) => distance(eye, target);
    const [north, west] = [0, -Math.PI / 2].map((heading) => {
      const [low, steep] = this.#firstPitches.map((pitch) =>
        poseShowing(points, axesAt(heading, pitch), part),
      );
      return range(steep) < range(low) ? steep : low;
    });
    const gain = range(north) / range(west);
    return gain > GAIN_TO_TURN ? west : north;
  }

  /** @type {(points: Vector[], part: ViewPart, heading: number) => Pose} */
  topView(points, part, heading) {
    return poseShowing(points, axesAt(heading, MAX_PITCH), part);
  }

  /** @type {(points: Vector[], part: ViewPart) => void} */
  showAll(points, part) {
    this.#framed = this.firstView(points, part);
    this.#pose = this.#framed;
  }

  /**
   * The pose to draw, with the eye above the ground. The lift is not stored, so an eye that a
   * coarse tile has pushed up comes back down when finer ones arrive.
   * @returns {Pose}
   */
  get pose() {
    const { eye, target } = this.#pose;
    const isOverGrid = this.#extent.every((extent, axis) => eye[axis] >= 0 && eye[axis] <= extent);
    const lifted = isOverGrid ? this.#aboveGround(eye) : eye;
    // An eye that is on its target has no direction, and looks north.
    return { eye: lifted, target: distance(lifted, target) > 0 ? target : add(target, [0, 1, 0]) };
  }

  /** @param {Partial<Pose>} pose A part that it lacks stays as it is. */
  place({ eye, target }) {
    if (!eye && !target) return;
    const kept = this.isUnmoved ? this.usual : this.#pose;
    this.#pose = { eye: eye ?? kept.eye, target: target ?? kept.target };
  }

  /**
   * Follows a change of exaggeration. The eye rises with the target, so it keeps its view of that.
   * @param {number} factor What the heights have been multiplied by.
   */
  scaleHeights(factor) {
    if (factor === 1) return;
    const { eye, target } = this.#pose;
    /** @type {Vector} */
    const rise = [0, 0, target[2] * (factor - 1)];
    this.#pose = { eye: add(eye, rise), target: add(target, rise) };
  }

  /**
   * The ground under a point of the screen.
   * @type {(point: ScreenPoint) => Vector | undefined}
   */
  groundUnder(point) {
    return this.#ground.cast(this.pose.eye, this.#rayThrough(point));
  }

  /**
   * The ground under a point of the screen or, in the sky, a point at the depth of the target.
   * @type {(point: ScreenPoint) => Vector}
   */
  pointUnder(point) {
    const { eye, target } = this.pose;
    return (
      this.groundUnder(point) ?? addScaled(eye, this.#rayThrough(point), distance(eye, target))
    );
  }

  /** Slides the target along the view's axis onto the ground, so as to orbit what is seen. */
  targetGround() {
    const { eye, target } = this.pose;
    this.#pose = { eye, target: this.groundUnder(CENTRE) ?? target };
  }

  /**
   * Moves the eye around the target.
   * @param {number} headingChange
   * @param {number} pitchChange
   */
  turn(headingChange, pitchChange) {
    const { eye, target } = this.pose;
    const { heading, pitch } = anglesOf({ eye, target });
    const newPitch = clamp(pitch + pitchChange, MIN_PITCH, MAX_PITCH);
    const forward = directionOf(heading + headingChange, newPitch);
    const newEye = addScaled(target, forward, -distance(eye, target));
    this.#pose = { eye: this.#aboveGround(newEye), target };
  }

  /**
   * Slides over the ground so that a point follows the pointer. The pointer's two rays are cut with
   * the level plane through that point, and the camera moves by the difference.
   *
   *     eye o
   *         |\ `.
   *    drop |  \  `.
   *         |    \   `.
   *     ----+-----A----B----  the held point's plane; the camera moves by A - B
   *             from   to
   *
   * @param {Vector} held
   * @param {ScreenPoint} from
   * @param {ScreenPoint} to
   */
  pan(held, from, to) {
    const { eye } = this.pose;
    const fromRay = this.#rayThrough(from);
    const toRay = this.#rayThrough(to);
    const drop = eye[2] - held[2];
    if (drop > 0 && Math.max(fromRay[2], toRay[2]) < -MIN_DRAG_SLOPE) {
      const eyeToA = addScaled(ZERO, fromRay, -drop / fromRay[2]);
      this.#slide(addScaled(eyeToA, toRay, drop / toRay[2]));
      return;
    }

    // Near the horizon those cuts run off to infinity, so the held point's distance sets the scale.
    const { heading } = anglesOf(this.pose);
    const scale = distance(eye, held) * TAN_HALF_FOV;
    const rightwards = (from[0] - to[0]) * scale;
    const forwards = (from[1] - to[1]) * scale * FORWARD_DRAG_GAIN;
    const sideways = addScaled(ZERO, directionOf(heading + Math.PI / 2, 0), rightwards);
    this.#slide(addScaled(sideways, directionOf(heading, 0), forwards));
  }

  /**
   * Scales the distance to what is under a point of the screen, which stays where it is seen.
   * @param {ScreenPoint} point
   * @param {number} factor Under 1, it zooms in.
   */
  zoom(point, factor) {
    this.targetGround();
    const pivot = this.pointUnder(point);
    const { eye, target } = this.#pose;

    // An eye that is already past a limit is not pulled back, but it goes no further.
    const range = distance(eye, pivot);
    const minFactor = Math.min(1, (2 * this.#clearance) / range);
    const maxFactor = Math.max(1, (MAX_ZOOM_OUT * this.#diagonal) / range);
    const scale = clamp(factor, minFactor, maxFactor);

    // If the eye has to be lifted, the target rises with it, which keeps the view's direction.
    const moved = lerp(pivot, eye, scale);
    const lifted = this.#aboveGround(moved);
    this.#pose = { eye: lifted, target: add(lerp(pivot, target, scale), subtract(lifted, moved)) };
  }

  /**
   * A pose that looks the same way as now, at the ground under a point, from half as far.
   * @type {(point: ScreenPoint) => Pose}
   */
  focusedOn(point) {
    const { pose } = this;
    const target = this.groundUnder(point);
    if (!target) return pose;
    const eye = addScaled(target, axesOf(pose).forward, -distance(pose.eye, target) / 2);
    return { target, eye: this.#aboveGround(eye) };
  }

  /**
   * Moves the eye and the target together, but not so that the target strays far from the terrain.
   * @param {Vector} offset Its z is ignored.
   */
  #slide(offset) {
    const { eye, target } = this.pose;
    const margin = PAN_MARGIN * this.#diagonal;
    const [x, y] = this.#extent.map((extent, axis) => {
      // A target that is already outside the margin is not pulled back, but it goes no further.
      const min = Math.min(-margin - target[axis], 0);
      const max = Math.max(extent + margin - target[axis], 0);
      return clamp(offset[axis], min, max);
    });
    const lifted = this.#aboveGround(add(eye, [x, y, 0]));
    this.#pose = { eye: lifted, target: add(target, subtract(lifted, eye)) };
  }

  /** @type {(eye: Vector) => Vector} */
  #aboveGround([x, y, z]) {
    const ground = this.#ground.drawnHeightAt(x, y) ?? -Infinity;
    return [x, y, Math.max(z, ground + this.#clearance)];
  }

  /**
   * The direction from the eye through a point of the screen, scaled to a depth of one.
   * @type {(point: ScreenPoint) => Vector}
   */
  #rayThrough([x, y]) {
    const { right, up, forward } = axesOf(this.pose);
    return addScaled(addScaled(forward, right, x * TAN_HALF_FOV), up, y * TAN_HALF_FOV);
  }
}
