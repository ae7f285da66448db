// Finds the nearest camera that shows all of some points, within a part of the view.

import { ZERO, addScaled, dot } from './vector.js';

/** @import { Manifest, Pose, Vector } from './types.js' */

/**
 * @typedef {[left: number, right: number, bottom: number, top: number]} ViewPart Its sides, as
 *   tangents of their angles from the view's centre.
 */

/** @typedef {{ right: Vector, up: Vector, forward: Vector }} Axes */

/** The root tile has at most so many cells a side. */
const STEPS = 64;
/** The share of the terrain's diagonal that its base lies under it. See src/render/scene.rs. */
const BASE_THICKNESS = 0.02;

/**
 * Points of the ground and of the base under it, in metres as drawn.
 * @param {Manifest} manifest
 * @param {(x: number, y: number) => number | undefined} heightAt It is undefined off the ground.
 * @param {number} exaggeration
 * @returns {Vector[]} If there is no ground yet, they are the corners of the terrain's box.
 */
export function pointsOfSolid({ width, height, spacing, min, max }, heightAt, exaggeration) {
  const east = (width - 1) * spacing[0];
  const north = (height - 1) * spacing[1];
  const base = min * exaggeration - BASE_THICKNESS * Math.hypot(east, north);

  /** @type {(steps: number, topAt: typeof heightAt) => Vector[]} */
  const lattice = (steps, topAt) => {
    /** @type {Vector[]} */
    const points = [];
    for (let row = 0; row <= steps; row++) {
      for (let column = 0; column <= steps; column++) {
        // Rounding must not take the last ones off the grid.
        const x = (east * column) / (steps + 1e-9);
        const y = (north * row) / (steps + 1e-9);
        const top = topAt(x, y);
        if (top !== undefined) points.push([x, y, top * exaggeration], [x, y, base]);
      }
    }
    return points;
  };
  const ground = lattice(STEPS, heightAt);
  return ground.length > 0 ? ground : lattice(1, () => max);
}

/**
 * Along each of the screen's axes, two sides of the frustum are slid up to the points until they
 * touch. Where they cross is the nearest that the eye may be, and the further of the two counts.
 * @type {(points: Vector[], axes: Axes, part: ViewPart) => Pose}
 */
export function poseShowing(points, { right, up, forward }, [left, rightSide, bottom, top]) {
  /** @type {(axis: Vector, low: number, high: number) => { depth: number, at: (depth: number) => number }} */
  const touch = (axis, low, high) => {
    let lowSide = Infinity;
    let highSide = -Infinity;
    for (const point of points) {
      lowSide = Math.min(lowSide, dot(point, axis) - low * dot(point, forward));
      highSide = Math.max(highSide, dot(point, axis) - high * dot(point, forward));
    }
    return {
      depth: (lowSide - highSide) / (high - low),
      at: (depth) => (lowSide + highSide + (low + high) * depth) / 2,
    };
  };
  const across = touch(right, left, rightSide);
  const upwards = touch(up, bottom, top);
  const depth = Math.min(across.depth, upwards.depth);

  const onScreen = addScaled(addScaled(ZERO, right, across.at(depth)), up, upwards.at(depth));
  const eye = addScaled(onScreen, forward, depth);
  const meanDepth = points.reduce((sum, point) => sum + dot(point, forward), 0) / points.length;
  return { eye, target: addScaled(eye, forward, meanDepth - depth) };
}
