// Lines over the picture: a frozen camera's frustum, and split zones.

import { REACH, axesOf } from './orbit.js';
import { add, distance, subtract } from './vector.js';

/** @import { Pose, Vector } from './types.js' */
/** @typedef {[Vector, Vector]} Line */

/** @type {(pose: Pose, aspect: number) => Line[]} As far as the target. */
export function frustumLines(pose, aspect) {
  const [[right, up], reach] = [axesOf(pose), REACH * distance(pose.eye, pose.target)];
  const corners = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ].map(([x, y]) => add(add(pose.target, right, x * reach * aspect), up, y * reach));
  return corners.flatMap(
    (corner, index) =>
      /** @type {Line[]} */ ([
        [pose.eye, corner],
        [corner, corners[(index + 1) % 4]],
      ]),
  );
}

/** @type {(box: Line) => Line[]} */
export function boxLines(box) {
  const corner = (/** @type {number} */ bits) =>
    /** @type {Vector} */ ([0, 1, 2].map((axis) => box[(bits >> axis) & 1][axis]));
  return [0, 1, 2, 3, 4, 5, 6].flatMap((from) =>
    [1, 2, 4]
      .filter((bit) => !(from & bit))
      .map((bit) => /** @type {Line} */ ([corner(from), corner(from | bit)])),
  );
}

/** @type {(lines: Line[], observer: Pose) => string} An SVG path, in half heights of the view from its centre. */
export function pathOf(lines, observer) {
  const [axes, near] = [axesOf(observer), distance(observer.eye, observer.target) / 200];
  const seen = (/** @type {Vector} */ point) =>
    /** @type {Vector} */ (
      axes.map((axis) =>
        subtract(point, observer.eye).reduce((sum, value, at) => sum + value * axis[at], 0),
      )
    );
  const segment = (/** @type {Line} */ line) => {
    const [far, close] = line.map(seen).sort((a, b) => b[2] - a[2]);
    if (far[2] <= near) return '';
    const cut =
      close[2] >= near
        ? close
        : add(far, subtract(close, far), (far[2] - near) / (far[2] - close[2]));
    return `M${[far, cut].map(([x, y, depth]) => `${x / depth / REACH} ${-y / depth / REACH}`).join('L')}`;
  };
  return lines.map(segment).join('');
}
