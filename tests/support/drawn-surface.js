// The ground that a depth buffer shows, and whether it passes near a point. It shares no code with
// the viewer.

import { SAMPLE_PLACE } from './depth.js';

const FIELD_OF_VIEW_DEGREES = 45;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const unit = (a) => a.map((value) => value / Math.hypot(...a));
const mix = (a, b, share) => a + (b - a) * share;

export class DrawnSurface {
  /**
   * `buffer` is what `readDepths` gave. It holds `near` over each point's distance along the view.
   * The camera must not look straight down.
   */
  constructor(buffer, { eye, target }, near) {
    this.buffer = buffer;
    this.eye = eye;
    this.near = near;
    this.focal = buffer.height / 2 / Math.tan((FIELD_OF_VIEW_DEGREES * Math.PI) / 360);
    this.forward = unit(minus(target, eye));
    const [x, y, z] = this.forward;
    this.right = unit([y, -x, 0]);
    this.up = unit([-x * z, -y * z, x * x + y * y]);
  }

  /** A point's column and row in the buffer, with fractions, and the depth that it would have. */
  project(point) {
    const offset = minus(point, this.eye);
    const distance = dot(offset, this.forward);
    const scale = this.focal / distance;
    return {
      column: this.buffer.width / 2 + dot(offset, this.right) * scale - SAMPLE_PLACE[0],
      row: this.buffer.height / 2 - dot(offset, this.up) * scale - SAMPLE_PLACE[1],
      depth: this.near / distance,
    };
  }

  /** Whether the ground hides a point, or undefined if that is off the screen. */
  hides(point) {
    const { width, height, depths } = this.buffer;
    const { column, row, depth } = this.project(point);
    if (!(column >= 0 && row >= 0 && column < width - 1 && row < height - 1)) return undefined;

    // Over a triangle, this kind of depth is linear on the screen.
    const first = Math.floor(row) * width + Math.floor(column);
    const above = mix(depths[first], depths[first + 1], column % 1);
    const below = mix(depths[first + width], depths[first + width + 1], column % 1);
    return mix(above, below, row % 1) > depth;
  }

  /** The point straight above or below `point` that appears `pixels` from it. `way` is 1 or -1. */
  moved(point, pixels, way) {
    const from = this.project(point);
    const raised = (metres) => [point[0], point[1], point[2] + way * metres];
    let metres = 1;
    for (let round = 0; round < 8; round++) {
      const to = this.project(raised(metres));
      metres *= pixels / Math.hypot(to.column - from.column, to.row - from.row);
    }
    return raised(metres);
  }

  /**
   * Whether the ground passes within `pixels` of a point, straight above or below it. It is
   * undefined if that cannot be seen on the screen. No ridge may stand in front of the point.
   */
  passesNear(point, pixels) {
    const isAboveHidden = this.hides(this.moved(point, pixels, 1));
    const isBelowHidden = this.hides(this.moved(point, pixels, -1));
    if (isAboveHidden === undefined || isBelowHidden === undefined) return undefined;
    return isBelowHidden && !isAboveHidden;
  }
}
