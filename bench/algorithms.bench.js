// Every algorithm on the shipped sample at 1 pixel, natively, on both flights. With PICTURES set, a
// chart of triangles against selection time is written to that folder.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { terrabit } from '../tests/support/command.js';
import { svgOf } from './support/chart.js';
import { SAMPLE } from './support/sample.js';

const reports = JSON.parse(terrabit('bench', SAMPLE, '--json'));

const charts = [];
for (const flight of ['circle', 'low']) {
  const table = {};
  const series = {};
  for (const report of reports.filter((report) => report.flight === flight)) {
    table[report.algorithm] = {
      'median ms': Number(report.select_ms_median.toPrecision(2)),
      'p99 ms': Number(report.select_ms_p99.toPrecision(2)),
      triangles: Math.round(report.triangles),
      draws: Math.round(report.draws),
      'bytes a frame': Math.round(report.bytes_uploaded),
      'true error': Number(report.measured_pixel_error.toFixed(2)),
    };
    series[report.algorithm] = [[report.select_ms_median, report.triangles]];
  }
  console.log(flight);
  console.table(table);
  charts.push({ title: `Triangles against selection in ms: ${flight} flight`, series });
}

if (process.env.PICTURES)
  writeFileSync(join(process.env.PICTURES, 'algorithms.svg'), svgOf(charts));
