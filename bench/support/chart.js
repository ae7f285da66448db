// Charts side by side as SVG, with logarithmic axes.

/**
 * A series of one point is drawn as a dot with its name beside it.
 * @typedef {{ title: string, series: Record<string, [number, number][]> }} Chart
 */

/** The size of one chart, in pixels. */
const WIDTH = 420;
const HEIGHT = 280;

/** The edges of its plot. */
const LEFT = 45;
const RIGHT = WIDTH - 20;
const TOP = 40;
const BOTTOM = HEIGHT - 30;

const SERIES_COLOURS = ['#1f6fb2', '#d9730d'];
const GRID_COLOUR = '#e3e6ea';
const TICKS = [-2, -1, 0, 1, 2, 3, 4, 5, 6, 7].flatMap((power) => [10 ** power, 3 * 10 ** power]);

const compact = new Intl.NumberFormat('en', { notation: 'compact' }).format;

/**
 * An axis that holds `values`, with a tenth of a decade to spare at each end.
 * @param {number[]} values
 * @param {number} from The pixel of its low end.
 * @param {number} to The pixel of its high end.
 * @returns {{ pixel: (value: number) => string, ticks: number[] }}
 */
function logarithmicAxis(values, from, to) {
  const low = Math.log10(Math.min(...values)) - 0.1;
  const high = Math.log10(Math.max(...values)) + 0.1;
  return {
    pixel: (value) => (from + ((to - from) * (Math.log10(value) - low)) / (high - low)).toFixed(1),
    ticks: TICKS.filter((tick) => tick > 10 ** low && tick < 10 ** high),
  };
}

/** @type {(tick: number, y: string) => string} */
function horizontalRule(tick, y) {
  const line = `<path d="M${LEFT} ${y}H${RIGHT}" stroke="${GRID_COLOUR}"/>`;
  const label = `<text x="${LEFT - 6}" y="${y}" dy="4" text-anchor="end">${compact(tick)}</text>`;
  return line + label;
}

/** @type {(tick: number, x: string) => string} */
function verticalRule(tick, x) {
  const line = `<path d="M${x} ${TOP}V${BOTTOM}" stroke="${GRID_COLOUR}"/>`;
  const label = `<text x="${x}" y="${BOTTOM + 16}" text-anchor="middle">${compact(tick)}</text>`;
  return line + label;
}

/**
 * The line of one series, and its name in the legend.
 * @type {(name: string, points: string, index: number) => string}
 */
function curve(name, points, index) {
  const colour = SERIES_COLOURS[index];
  const y = TOP + 14 + 16 * index;
  const line = `<polyline points="${points}" fill="none" stroke="${colour}" stroke-width="2"/>`;
  const label = `<text x="${RIGHT}" y="${y}" text-anchor="end" fill="${colour}">${name}</text>`;
  return line + label;
}

/**
 * Dots with their names, which go on the side with more room and are moved apart where they clash.
 * @type {(dots: { name: string, x: number, y: number }[]) => string[]}
 */
function labelledDots(dots) {
  const LINE_HEIGHT = 12;
  const LETTER_WIDTH = 6;
  const placed = [];
  return dots
    .toSorted((a, b) => a.y - b.y)
    .map(({ name, x, y }) => {
      const width = LETTER_WIDTH * name.length;
      const isLeft = x + 7 + width > WIDTH;
      const left = isLeft ? x - 7 - width : x + 7;
      let labelY = y;
      for (const other of placed) {
        const overlaps = left < other.left + other.width && other.left < left + width;
        if (overlaps) labelY = Math.max(labelY, other.y + LINE_HEIGHT);
      }
      placed.push({ left, width, y: labelY });

      const place = `x="${(x + (isLeft ? -7 : 7)).toFixed(1)}" y="${labelY.toFixed(1)}" dy="4"`;
      const dot = `<circle cx="${x}" cy="${y}" r="3.5" fill="${SERIES_COLOURS[0]}"/>`;
      return `${dot}<text ${place} text-anchor="${isLeft ? 'end' : 'start'}">${name}</text>`;
    });
}

/** @type {(chart: Chart, column: number) => string} */
function drawChart({ title, series }, column) {
  const allPoints = Object.values(series).flat();
  const xs = allPoints.map(([x]) => x);
  const ys = allPoints.map(([, y]) => y);
  const xAxis = logarithmicAxis(xs, LEFT, RIGHT);
  const yAxis = logarithmicAxis(ys, BOTTOM, TOP);

  const curves = [];
  const dots = [];
  for (const [name, points] of Object.entries(series)) {
    const pixels = points.map(([x, y]) => [xAxis.pixel(x), yAxis.pixel(y)]);
    if (pixels.length > 1) curves.push(curve(name, pixels.join(' '), curves.length));
    else dots.push({ name, x: Number(pixels[0][0]), y: Number(pixels[0][1]) });
  }
  const heading = `<text x="${LEFT}" y="24" font-weight="bold">${title}</text>`;
  return [
    `<g transform="translate(${column * WIDTH})">${heading}`,
    ...yAxis.ticks.map((tick) => horizontalRule(tick, yAxis.pixel(tick))),
    ...xAxis.ticks.map((tick) => verticalRule(tick, xAxis.pixel(tick))),
    ...curves,
    ...labelledDots(dots),
    '</g>',
  ].join('\n');
}

/** @type {(charts: Chart[]) => string} */
export function svgOf(charts) {
  const size = `width="${WIDTH * charts.length}" height="${HEIGHT}"`;
  const textStyle = 'font-family="sans-serif" font-size="12" fill="#333"';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${textStyle}>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...charts.map(drawChart),
    '</svg>\n',
  ].join('\n');
}
