// The live figures in the page's panel.

/** @import { Stats } from './types.js' */

/** @type {(count: number) => string} */
const whole = (count) => count.toLocaleString('en');
/** @type {(count: number) => string} */
const bytes = (count) => (count < 1e6 ? `${Math.round(count / 1e3)} kB` : `${(count / 1e6).toFixed(1)} MB`);

/** @type {[string, (stats: Stats) => string][]} */
const ROWS = [
  [
    'Error reached',
    ({ pixelError }) => (pixelError === null ? '…' : `≤ ${(Math.ceil(pixelError * 100) / 100).toFixed(2)} px`),
  ],
  ['Triangles', ({ triangles }) => whole(triangles)],
  ['Draw calls', ({ drawCalls }) => whole(drawCalls)],
  ['Selection', ({ selectMs }) => (selectMs < 0.05 ? '< 0.1 ms' : `${selectMs.toFixed(1)} ms`)],
  ['Points received', ({ pointsReceived }) => whole(pointsReceived)],
  ['Points fictitious', ({ pointsFictitious }) => whole(pointsFictitious)],
  ['Fetched', ({ bytesFetched }) => bytes(bytesFetched)],
];

/**
 * @param {HTMLElement} list
 * @returns {(stats: Stats) => void} Shows a frame's figures in the list.
 */
export function countsIn(list) {
  const values = ROWS.map(([name]) => {
    const [term, value] = [document.createElement('dt'), document.createElement('dd')];
    term.textContent = name;
    list.append(term, value);
    return value;
  });
  return (stats) => ROWS.forEach(([, format], row) => (values[row].textContent = format(stats)));
}
