// Charts side by side as SVG, with logarithmic axes.

/** @typedef {{ title: string, series: Record<string, [number, number][]> }} Chart */

const [WIDTH, HEIGHT, COLOURS] = [420, 280, ['#1f6fb2', '#d9730d']];
const brief = new Intl.NumberFormat('en', { notation: 'compact' }).format;

/** @type {(values: number[], from: number, to: number) => { at: (value: number) => string, ticks: number[] }} */
function axis(values, from, to) {
  const [low, high] = [
    Math.log10(Math.min(...values)) - 0.1,
    Math.log10(Math.max(...values)) + 0.1,
  ];
  const ticks = [-1, 0, 1, 2, 3, 4, 5, 6, 7].flatMap((power) => [10 ** power, 3 * 10 ** power]);
  return {
    at: (value) => (from + ((to - from) * (Math.log10(value) - low)) / (high - low)).toFixed(1),
    ticks: ticks.filter((tick) => tick > 10 ** low && tick < 10 ** high),
  };
}

/** @type {(chart: Chart, place: number) => string} */
function draw({ title, series }, place) {
  const [points, right, bottom] = [Object.values(series).flat(), WIDTH - 20, HEIGHT - 30];
  const [across, up] = [
    axis(
      points.map(([x]) => x),
      45,
      right,
    ),
    axis(
      points.map(([, y]) => y),
      bottom,
      40,
    ),
  ];
  const lines = Object.entries(series).map(
    ([name, line], index) =>
      `<polyline points="${line.map(([x, y]) => `${across.at(x)},${up.at(y)}`).join(' ')}" fill="none" stroke="${COLOURS[index]}" stroke-width="2"/>` +
      `<text x="${right}" y="${54 + 16 * index}" text-anchor="end" fill="${COLOURS[index]}">${name}</text>`,
  );
  return [
    `<g transform="translate(${place * WIDTH})"><text x="45" y="24" font-weight="bold">${title}</text>`,
    ...up.ticks.map(
      (tick) =>
        `<path d="M45 ${up.at(tick)}H${right}" stroke="#e3e6ea"/><text x="39" y="${up.at(tick)}" dy="4" text-anchor="end">${brief(tick)}</text>`,
    ),
    ...across.ticks.map(
      (tick) =>
        `<path d="M${across.at(tick)} 40V${bottom}" stroke="#e3e6ea"/><text x="${across.at(tick)}" y="${bottom + 16}" text-anchor="middle">${brief(tick)}</text>`,
    ),
    ...lines,
    '</g>',
  ].join('\n');
}

/** @type {(charts: Chart[]) => string} */
export const svgOf = (charts) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH * charts.length}" height="${HEIGHT}" font-family="sans-serif" font-size="12" fill="#333">
<rect width="100%" height="100%" fill="#fff"/>\n${charts.map(draw).join('\n')}\n</svg>\n`;
