// Numbers as the page writes them.

/** @type {(count: number) => string} Such as 1,234,567. */
export function formatWhole(count) {
  return Math.round(count).toLocaleString('en');
}

/** @type {(value: number, digits?: number) => string} Such as 12k or 1.2M. */
export function formatCompact(value, digits = 2) {
  return value
    .toLocaleString('en', { notation: 'compact', maximumSignificantDigits: digits })
    .replace('K', 'k');
}

/** @type {(count: number) => string} */
export function formatBytes(count) {
  if (count < 1e3) return `${count} B`;
  if (count < 1e6) return `${Math.round(count / 1e3)} kB`;
  return `${(count / 1e6).toFixed(1)} MB`;
}

/** @type {(time: number | null) => string} */
export function formatMs(time) {
  if (time === null) return 'no timer';
  if (time < 0.05) return '< 0.1 ms';
  return `${time.toFixed(time < 10 ? 1 : 0)} ms`;
}

/** @type {(pixels: number | null) => string} A bound on the error. */
export function formatBound(pixels) {
  if (pixels === null) return 'no bound';
  // A bound is rounded up, though not for the mere noise of floating point.
  const hundredths = Math.ceil(pixels * 100 - 1e-6);
  return `≤ ${(hundredths / 100).toFixed(2)} px`;
}
