// The element's figures.

/** @import { Report, Stats } from './types.js' */

/** @type {Stats} Before the first frame. */
export const NO_STATS = {
  backend: null,
  algorithm: 'hyper-block',
  compare: null,
  triangles: 0,
  drawCalls: 0,
  pixelError: null,
  isLimitedByThinning: false,
  hyperLevel: null,
  selectMs: 0,
  frameMs: 0,
  gpuMs: null,
  frames: 0,
  bytesFetched: 0,
  bytesUploaded: 0,
  pointsReceived: 0,
  pointsFictitious: 0,
  progress: 0,
};

/** @type {(report: Report) => Stats} As far as the core knows them. */
export function statsOf({
  sides: [left, compare = null],
  bytesUploaded,
  pointsReceived,
  pointsFictitious,
  hyperLevel,
}) {
  return {
    ...NO_STATS,
    ...left,
    compare,
    bytesUploaded,
    pointsReceived,
    pointsFictitious,
    hyperLevel,
  };
}
