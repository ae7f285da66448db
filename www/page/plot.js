// Small plots on a canvas.

import { brief } from './dom.js';

/** @typedef {{ name: string, points: [number, number][] }} Series */

const PALETTE = [
  '#f2c078',
  '#7fc4ff',
  '#8fdc9a',
  '#ff8f8f',
  '#c9a6ff',
  '#5fd8d0',
  '#ffa8dc',
  '#d8e070',
  '#f3f5f8',
];

/** @type {(canvas: HTMLCanvasElement) => CanvasRenderingContext2D} Blank, and in CSS pixels. */
function fresh(canvas) {
  [canvas.width, canvas.height] = [
    canvas.clientWidth * devicePixelRatio,
    canvas.clientHeight * devicePixelRatio,
  ];
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  context.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(context, { font: '11px system-ui, sans-serif', lineJoin: 'round' });
}

/** @type {(context: CanvasRenderingContext2D, colour: string, points: number[][], width?: number) => void} */
function stroke(context, colour, points, width = 1.5) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width }).beginPath();
  points.forEach(([x, y]) => context.lineTo(x, y));
  context.stroke();
}

/** @type {(context: CanvasRenderingContext2D, text: string, at: number[], align: CanvasTextAlign, colour?: string) => void} */
function label(context, text, [x, y], align, colour = '#bcc6d3') {
  Object.assign(context, { fillStyle: colour, textAlign: align }).fillText(text, x, y);
}

/** @type {(canvas: HTMLCanvasElement, length: number, rows: { name: string, values: number[] }[]) => void} Newest on the right. */
export function rollingPlot(canvas, length, rows) {
  const [context, width, height] = [
    fresh(canvas),
    canvas.clientWidth,
    canvas.clientHeight / rows.length,
  ];
  rows.forEach(({ name, values }, row) => {
    const [most, floor] = [Math.max(...values, 1e-9), (row + 1) * height - 3];
    stroke(
      context,
      '#ffffff1f',
      [
        [0, floor],
        [width, floor],
      ],
      1,
    );
    stroke(
      context,
      PALETTE[row],
      values.map((value, at) => [
        width * (1 - (values.length - 1 - at) / length),
        floor - ((height - 18) * value) / most,
      ]),
    );
    label(context, `up to ${brief(most)} ${name}`, [0, floor - height + 14], 'left', PALETTE[row]);
  });
}

/** @type {(values: number[], from: number, to: number) => { at: (value: number) => number, ticks: number[] }} Logarithmic. */
function axis(values, from, to) {
  const [low, high] = [
    Math.log10(Math.min(...values)) - 0.06,
    Math.log10(Math.max(...values)) + 0.06,
  ];
  const powers = Array.from(
    { length: Math.ceil(high) - Math.floor(low) },
    (_, step) => 10 ** (Math.floor(low) + step),
  );
  const steps = high - low > 2 ? [1] : high - low > 0.7 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 7];
  const ticks = powers
    .flatMap((power) => steps.map((step) => step * power))
    .filter((tick) => tick >= 10 ** low && tick <= 10 ** high);
  return { at: (value) => from + ((to - from) * (Math.log10(value) - low)) / (high - low), ticks };
}

/**
 * Both axes are logarithmic.
 * @param {HTMLCanvasElement} canvas
 * @param {string} title
 * @param {Series[]} series
 */
export function plot(canvas, title, series) {
  const [context, width, height] = [fresh(canvas), canvas.clientWidth, canvas.clientHeight];
  const lines = series.map(({ points }) =>
    points.filter(([x, y]) => x > 0 && y > 0 && Number.isFinite(y)),
  );
  Object.assign(canvas, { role: 'img', ariaLabel: title });
  label(context, title, [0, 11], 'left', '#f3f5f8');
  if (lines.flat().length === 0) return;
  const right = width - 98;
  const [across, up] = [
    axis(
      lines.flat().map(([x]) => x),
      34,
      right,
    ),
    axis(
      lines.flat().map(([, y]) => y),
      height - 16,
      20,
    ),
  ];
  for (const tick of up.ticks) {
    stroke(
      context,
      '#ffffff1f',
      [
        [34, up.at(tick)],
        [right, up.at(tick)],
      ],
      1,
    );
    label(context, brief(tick), [29, up.at(tick) + 4], 'right');
  }
  across.ticks.forEach((tick) =>
    label(context, brief(tick), [across.at(tick), height - 2], 'center'),
  );
  lines.forEach((points, index) => {
    const [colour, placed] = [
      PALETTE[index % PALETTE.length],
      points.map(([x, y]) => [across.at(x), up.at(y)]),
    ];
    stroke(context, colour, placed);
    label(context, series[index].name, [right + 5, 28 + 13 * index], 'left', colour);
    if (placed.length < 10) placed.forEach(([x, y]) => context.fillRect(x - 2, y - 2, 4, 4));
  });
}
