// The shapes that the element's users see.

export type Vector = [number, number, number];

/** Metres as drawn: x east, y north and z up, from the south-west sample. */
export interface Pose {
  eye: Vector;
  target: Vector;
}

/** The main fields of terrain.json. */
export interface Manifest {
  id: string;
  width: number;
  height: number;
  spacing: [number, number];
  min: number;
  max: number;
  points?: number;
  textured?: boolean;
  georeference?: { origin: [number, number]; cell: [number, number] };
  credit?: string;
}

/** One algorithm's, for one frame. */
export interface Figures {
  algorithm: string;
  triangles: number;
  /** Of the surface; the sky and a wireframe take more. */
  drawCalls: number;
  selectMs: number;
  /** A bound on the error reached; null while there is none. */
  pixelError: number | null;
  /** Whether a grid was thinned too far for QuadTIN to meet the tolerance here. */
  isLimitedByThinning: boolean;
}

export interface Stats extends Figures {
  backend: 'webgpu' | 'webgl2' | null;
  /** The figures of the algorithm on the right. */
  compare: Figures | null;
  /** Of the terrain's files. */
  bytesFetched: number;
  /** To the GPU, for this frame. */
  bytesUploaded: number;
  pointsReceived: number;
  pointsFictitious: number;
  /** Drawn so far. */
  frames: number;
  /** CPU time of the last frame: selection, uploads and draw commands. */
  frameMs: number;
  /** Of a recent frame, where the GPU has timestamps. */
  gpuMs: number | null;
  /** The one that hyper-block-tin chooses by itself. */
  hyperLevel: number | null;
  /** From 0 to 1, for the current view. */
  progress: number;
}
