// Follows an element's size in device pixels, and chooses the size to draw it at.

/** @import { Size } from './types.js' */

/** Beyond this, four samples a pixel take more memory than most devices can spare. */
const MAX_PIXELS = 5120 * 2880;

/**
 * @param {HTMLElement} element
 * @param {() => void} changed Called when its size or the device's pixel ratio changes.
 * @returns {() => void} A function that stops the watching.
 */
export function watchSize(element, changed) {
  const observer = new ResizeObserver(changed);
  observer.observe(element);
  const watching = new AbortController();
  watchPixelRatio(changed, watching.signal);
  return () => {
    observer.disconnect();
    watching.abort();
  };
}

/**
 * The ratio has no event of its own. A media query can only tell that it has left its present
 * value, so each change needs a new query.
 * @param {() => void} changed
 * @param {AbortSignal} signal
 */
function watchPixelRatio(changed, signal) {
  const onChange = () => {
    watchPixelRatio(changed, signal);
    changed();
  };
  const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
  query.addEventListener('change', onChange, { once: true, signal });
}

/**
 * @param {HTMLElement} element
 * @param {number} maxSide The graphics device's limit, in pixels.
 * @returns {Size} The element's size in device pixels, scaled down if that is over a limit.
 */
export function drawingSize(element, maxSide) {
  const width = Math.max(element.clientWidth, 1);
  const height = Math.max(element.clientHeight, 1);
  const ratio = Math.min(
    devicePixelRatio,
    maxSide / Math.max(width, height),
    Math.sqrt(MAX_PIXELS / (width * height)),
  );
  return [Math.max(Math.round(width * ratio), 1), Math.max(Math.round(height * ratio), 1)];
}
