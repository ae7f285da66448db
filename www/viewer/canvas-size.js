// Follows an element's size in device pixels.

/**
 * @param {HTMLElement} element
 * @param {() => void} changed Called when its size or the pixel ratio changes.
 * @returns {() => void} Stops watching.
 */
export function watchSize(element, changed) {
  const observer = new ResizeObserver(changed);
  const stop = new AbortController();
  const watchRatio = () => {
    const onChange = () => {
      watchRatio();
      changed();
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener('change', onChange, {
      once: true,
      signal: stop.signal,
    });
  };
  observer.observe(element);
  watchRatio();
  return () => {
    observer.disconnect();
    stop.abort();
  };
}

/** Beyond this, four samples a pixel take more memory than most devices can spare. */
const MOST_PIXELS = 5120 * 2880;

/**
 * @param {HTMLElement} element
 * @param {number} maxSide The device's limit.
 * @returns {[number, number]} The size to draw at, in the element's proportions.
 */
export function drawingSize({ clientWidth, clientHeight }, maxSide) {
  const [width, height] = [Math.max(clientWidth, 1), Math.max(clientHeight, 1)];
  const ratio = Math.min(
    devicePixelRatio,
    maxSide / Math.max(width, height),
    Math.sqrt(MOST_PIXELS / (width * height)),
  );
  return [Math.max(Math.round(width * ratio), 1), Math.max(Math.round(height * ratio), 1)];
}
