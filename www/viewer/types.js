// Shapes shared between modules, and with src/web.

/** @typedef {import('./public.js').Figures} Figures */
/** @typedef {import('./public.js').Manifest} Manifest */
/** @typedef {import('./public.js').Pose} Pose */
/** @typedef {import('./public.js').Stats} Stats */
/** @typedef {import('./public.js').Vector} Vector */

/**
 * @typedef {object} Algorithm What one says of itself, as in src/lod/algorithm.rs.
 * @property {string} name
 * @property {string} title
 * @property {string} about
 * @property {string} paper
 * @property {boolean} isTiled
 * @property {string | null} weighting
 * @property {boolean} hasHyperLevel
 */

/**
 * @typedef {object} TerrainFiles Where a terrain's files come from.
 * @property {(path: string, options?: RequestInit) => Promise<Uint8Array>} get By a path relative to the manifest.
 * @property {string} [url] Of the manifest, if the files are on a server.
 * @property {import('./whole-terrain.js').WholeTerrainWorker} [wholeTerrain] One that already holds the whole terrain.
 */

/** @typedef {Record<string, unknown>} Request What is asked of one frame, as src/web/request.rs lists it. */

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

export {};
