// Small plots on a canvas. All lengths are in CSS pixels, from the top left.

import { formatCompact } from './format.js';

/** @typedef {[x: number, y: number]} Point */
/** @typedef {{ name: string, points: Point[] }} Series */

/** The colours of the series, in order. */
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
const TITLE_COLOUR = '#f3f5f8';
const TICK_COLOUR = '#bcc6d3';
const RULE_COLOUR = '#ffffff1f';

/** The room around a log-log plot: for the title, the legend, and the ticks of each axis. */
const MARGIN = { top: 20, right: 98, bottom: 16, left: 34 };
const LEGEND_LINE_HEIGHT = 13;
/** An axis goes this many decades past its least and its greatest value. */
const AXIS_PADDING = 0.06;
/** A series with fewer points than this has each one marked. */
const FEW_POINTS = 10;

/** Draws on a canvas. Making one clears the canvas. */
class Pen {
  #context;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    canvas.width = this.width * devicePixelRatio;
    canvas.height = this.height * devicePixelRatio;

    this.#context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    this.#context.scale(devicePixelRatio, devicePixelRatio);
    this.#context.font = '11px system-ui, sans-serif';
    this.#context.lineJoin = 'round';
  }

  /** @type {(points: Point[], colour: string, width?: number) => void} */
  line(points, colour, width = 1.5) {
    this.#context.strokeStyle = colour;
    this.#context.lineWidth = width;
    this.#context.beginPath();
    for (const [x, y] of points) this.#context.lineTo(x, y);
    this.#context.stroke();
  }

  /** @type {(left: number, right: number, y: number) => void} A faint horizontal line. */
  rule(left, right, y) {
    /** @type {Point[]} */
    const ends = [
      [left, y],
      [right, y],
    ];
    this.line(ends, RULE_COLOUR, 1);
  }

  /** @type {(points: Point[], colour: string) => void} A small square on each point. */
  marks(points, colour) {
    this.#context.fillStyle = colour;
    for (const [x, y] of points) this.#context.fillRect(x - 2, y - 2, 4, 4);
  }

  /** @type {(text: string, at: Point, align: CanvasTextAlign, colour: string) => void} */
  text(text, [x, y], align, colour) {
    this.#context.fillStyle = colour;
    this.#context.textAlign = align;
    this.#context.fillText(text, x, y);
  }
}

/** Places positive values along a logarithmic axis. */
class LogAxis {
  /** The base-10 logarithms of the values at the two ends. */
  #low;
  #high;
  #start;
  #end;

  /**
   * @param {number[]} values All that the axis must hold.
   * @param {number} start The position of its low end.
   * @param {number} end The position of its high end.
   */
  constructor(values, start, end) {
    this.#low = Math.log10(Math.min(...values)) - AXIS_PADDING;
    this.#high = Math.log10(Math.max(...values)) + AXIS_PADDING;
    this.#start = start;
    this.#end = end;
  }

  /** @type {(value: number) => number} */
  positionOf(value) {
    const length = this.#end - this.#start;
    return this.#start + (length * (Math.log10(value) - this.#low)) / (this.#high - this.#low);
  }

  /** @returns {number[]} Round values to label. */
  ticks() {
    const ticks = [];
    for (let exponent = Math.floor(this.#low); exponent < Math.ceil(this.#high); exponent++) {
      for (const multiple of this.#multiples()) ticks.push(multiple * 10 ** exponent);
    }
    return ticks.filter((tick) => tick >= 10 ** this.#low && tick <= 10 ** this.#high);
  }

  /** @returns {number[]} The ticks within each decade. A shorter axis has room for more. */
  #multiples() {
    const decades = this.#high - this.#low;
    if (decades > 2) return [1];
    if (decades > 0.7) return [1, 2, 5];
    return [1, 1.5, 2, 3, 4, 5, 7];
  }
}

/**
 * Plots recent values, with the newest on the right. Each row is scaled to its own greatest value.
 * @param {HTMLCanvasElement} canvas
 * @param {number} capacity How many values fill the width.
 * @param {{ name: string, values: number[] }[]} rows
 */
export function rollingPlot(canvas, capacity, rows) {
  const pen = new Pen(canvas);
  const rowHeight = pen.height / rows.length;
  // The top of each row is left for its label.
  const curveHeight = rowHeight - 18;

  for (const [row, { name, values }] of rows.entries()) {
    const greatest = Math.max(...values, 1e-9);
    const baseline = (row + 1) * rowHeight - 3;
    /** @type {Point[]} */
    const points = values.map((value, index) => {
      const age = values.length - 1 - index;
      return [pen.width * (1 - age / capacity), baseline - (curveHeight * value) / greatest];
    });

    pen.rule(0, pen.width, baseline);
    pen.line(points, PALETTE[row]);
    const label = `up to ${formatCompact(greatest)} ${name}`;
    pen.text(label, [0, baseline - rowHeight + 14], 'left', PALETTE[row]);
  }
}

/** @type {(point: Point) => boolean} Whether logarithmic axes have a place for it. */
function isPlottable([x, y]) {
  return x > 0 && y > 0 && Number.isFinite(y);
}

/**
 * Plots series on two logarithmic axes, with a legend on the right.
 * @param {HTMLCanvasElement} canvas
 * @param {string} title
 * @param {Series[]} series
 */
export function logLogPlot(canvas, title, series) {
  const pen = new Pen(canvas);
  canvas.role = 'img';
  canvas.ariaLabel = title;
  pen.text(title, [0, 11], 'left', TITLE_COLOUR);

  const allPoints = series.flatMap(({ points }) => points).filter(isPlottable);
  if (allPoints.length === 0) return;
  const allX = allPoints.map(([x]) => x);
  const allY = allPoints.map(([, y]) => y);
  const right = pen.width - MARGIN.right;
  const xAxis = new LogAxis(allX, MARGIN.left, right);
  const yAxis = new LogAxis(allY, pen.height - MARGIN.bottom, MARGIN.top);

  // The ticks.
  for (const tick of yAxis.ticks()) {
    const y = yAxis.positionOf(tick);
    pen.rule(MARGIN.left, right, y);
    pen.text(formatCompact(tick), [MARGIN.left - 5, y + 4], 'right', TICK_COLOUR);
  }
  for (const tick of xAxis.ticks()) {
    pen.text(formatCompact(tick), [xAxis.positionOf(tick), pen.height - 2], 'center', TICK_COLOUR);
  }

  // Each series, with its line of the legend.
  for (const [index, { name, points }] of series.entries()) {
    const colour = PALETTE[index % PALETTE.length];
    /** @type {Point[]} */
    const positions = points
      .filter(isPlottable)
      .map(([x, y]) => [xAxis.positionOf(x), yAxis.positionOf(y)]);
    pen.line(positions, colour);
    pen.text(name, [right + 5, MARGIN.top + 8 + LEGEND_LINE_HEIGHT * index], 'left', colour);
    if (positions.length < FEW_POINTS) pen.marks(positions, colour);
  }
}
