// Shapes shared between modules, and with src/web.

/** @typedef {[number, number, number]} Vector */

/**
 * @typedef {object} Pose Metres as drawn: x east, y north, z up.
 * @property {Vector} eye
 * @property {Vector} target
 */

/**
 * @typedef {object} Manifest The fields of terrain.json that the page reads.
 * @property {string} id
 * @property {number} width
 * @property {number} height
 * @property {[number, number]} spacing
 * @property {number} min
 * @property {number} max
 * @property {number} [points]
 * @property {boolean} [textured]
 * @property {{ origin: number[], cell: number[], keys: { directory: number[] } }} [georeference]
 * @property {string} [credit]
 */

/**
 * @typedef {object} Source Where a terrain's files come from.
 * @property {(path: string, options?: RequestInit) => Promise<Uint8Array>} get By a path relative to the manifest.
 * @property {string} [url] Of the manifest, if the files are on a server.
 * @property {import('./workshop.js').Workshop} [workshop] One that already holds the whole terrain.
 */

/**
 * @typedef {object} Figures One algorithm's, for one frame.
 * @property {string} algorithm
 * @property {number} triangles
 * @property {number} drawCalls Of the surface; the sky and a wireframe take more.
 * @property {number} selectMs
 * @property {number | null} pixelError A bound on the error reached; null while there is none.
 * @property {boolean} isLimitedByThinning Whether a grid was thinned too far for QuadTIN to meet the tolerance here.
 */

/**
 * @typedef {object} Report What the core says of one frame.
 * @property {Figures[]} sides
 * @property {number} bytesUploaded
 * @property {number} pointsReceived
 * @property {number} pointsFictitious
 * @property {boolean} isMoving Whether the next frame would differ even with the same view and data.
 * @property {boolean} needsNetwork
 * @property {number | null} hyperLevel The automatic one, once there is a network.
 * @property {string[]} wanted Paths of the files to fetch, the most visible error first.
 * @property {string[]} evicted
 * @property {[Vector, Vector][]} zones
 */

/**
 * @typedef {object} Totals
 * @property {'webgpu' | 'webgl2' | null} backend
 * @property {Figures | null} compare Those of the algorithm on the right.
 * @property {number} bytesFetched Of the terrain's files.
 * @property {number} bytesUploaded To the GPU, for this frame.
 * @property {number} pointsReceived
 * @property {number} pointsFictitious
 * @property {number} frames Drawn so far.
 * @property {number} frameMs CPU time of the last frame: selection, uploads and draw commands.
 * @property {number | null} gpuMs Of a recent frame, where the GPU has timestamps.
 * @property {number | null} hyperLevel The one that hyper-block-tin chooses by itself.
 * @property {number} progress From 0 to 1, for the current view.
 */

/** @typedef {Figures & Totals} Stats */

export {};
