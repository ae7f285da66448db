// Turns the pointer and the wheel into camera moves.

import { clamp } from './vector.js';

/** @import { Orbit, ScreenPoint } from './orbit.js' */
/** @import { Vector } from './types.js' */

/** Radians for a drag of half the view's height. */
const TURN_RATE = 1.3;
/** For each `deltaMode`: pixels, lines, pages. */
const WHEEL_PIXELS = [1, 33, 400];

/**
 * @param {HTMLElement} surface
 * @param {(change: (orbit: Orbit) => void) => void} move Applies a change to the camera, if there is one.
 */
export function listen(surface, move) {
  /** @type {{ id: number, last: ScreenPoint, held?: Vector } | null} */
  let drag = null;

  /** @type {(event: MouseEvent) => ScreenPoint} */
  const pointOf = ({ clientX, clientY }) => {
    const { left, top, width, height } = surface.getBoundingClientRect();
    return [(2 * (clientX - left) - width) / height, (height - 2 * (clientY - top)) / height];
  };

  surface.addEventListener('pointerdown', (event) => {
    if (drag) return;
    move((orbit) => {
      const last = pointOf(event);
      orbit.anchor();
      drag = {
        id: event.pointerId,
        last,
        held: event.button !== 0 || event.shiftKey ? orbit.pointAt(last) : undefined,
      };
      if (event.isTrusted) surface.setPointerCapture(event.pointerId);
    });
  });
  surface.addEventListener('pointermove', (event) => {
    if (drag?.id !== event.pointerId) return;
    const [{ last, held }, point] = [drag, pointOf(event)];
    drag.last = point;
    move((orbit) => {
      if (held) orbit.pan(held, last, point);
      else orbit.turn((point[0] - last[0]) * TURN_RATE, (last[1] - point[1]) * TURN_RATE);
    });
  });
  for (const type of /** @type {const} */ (['pointerup', 'pointercancel'])) {
    surface.addEventListener(type, (event) => {
      if (drag?.id === event.pointerId) drag = null;
    });
  }
  surface.addEventListener('contextmenu', (event) => event.preventDefault());
  surface.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * WHEEL_PIXELS[event.deltaMode];
      move((orbit) => orbit.zoom(pointOf(event), Math.exp(clamp(pixels / 550, -1, 1))));
    },
    { passive: false },
  );
}
