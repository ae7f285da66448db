// Shapes shared between modules, and with src/web/viewer.rs.

/** @typedef {[number, number, number]} Vector */

/**
 * @typedef {object} Pose Metres as drawn: x east, y north, z up.
 * @property {Vector} eye
 * @property {Vector} target
 */

/**
 * @typedef {object} Manifest The fields of terrain.json that the page reads.
 * @property {number} width
 * @property {number} height
 * @property {[number, number]} spacing
 * @property {number} min
 * @property {number} max
 * @property {string} [credit]
 */

/**
 * @typedef {object} Options
 * @property {string} algorithm
 * @property {number} pixelError
 * @property {number} exaggeration
 * @property {boolean} wireframe
 * @property {boolean} levelColours
 * @property {number | null} maxTriangles
 * @property {boolean} geomorph
 * @property {string} drawOrder
 * @property {boolean} seeThrough
 * @property {boolean} secondStream
 * @property {boolean} weighted
 */

/**
 * @typedef {object} Report What the core says of one frame.
 * @property {string} algorithm
 * @property {number} triangles
 * @property {number} drawCalls Of the terrain; the sky takes one more.
 * @property {number} selectMs
 * @property {number} bytesUploaded Sent to the GPU for this frame.
 * @property {number} pointsReceived
 * @property {number} pointsFictitious
 * @property {number | null} pixelError A bound on the error reached; null while there is none.
 * @property {boolean} isMoving Whether the next frame would differ even with the same view and data.
 * @property {string[]} wanted Paths of the tiles to fetch, the most visible error first.
 */

/**
 * @typedef {object} Totals
 * @property {'webgpu' | 'webgl2' | null} backend
 * @property {number} bytesFetched Of the terrain's files.
 * @property {number} frames Drawn so far.
 * @property {number} frameMs CPU time of the last frame: selection, uploads and draw commands.
 * @property {number} progress From 0 to 1, for the current view.
 */

/** @typedef {Omit<Report, 'wanted'> & Totals} Stats */

export {};
