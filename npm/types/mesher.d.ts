// The types of `terrabit/mesher`.

export interface MeshOptions {
  /** No sample is further than this from the mesh, up or down, in the heights' own unit. */
  maxError: number;
  /**
   * The number of samples in a row. Without it, the grid must be square. Any size from 2 will do.
   */
  width?: number;
  /** `restricted-quadtree`, the default, is the fastest and `tin` takes the fewest triangles. */
  algorithm?: 'restricted-quadtree' | 'bitree' | 'tin';
}

export interface Mesh {
  /** The column and the row of each vertex. */
  vertices: Uint32Array;
  /** The height of each vertex. It is the grid's own, except that `bitree` interpolates some. */
  heights: Float32Array;
  /**
   * Three indices of vertices for each triangle, anticlockwise from above when the first row is the
   * northern one.
   */
  triangles: Uint32Array;
}

/** Meshes a grid of heights, given row by row. NaN is a hole. */
export function mesh(grid: Float32Array, options: MeshOptions): Promise<Mesh>;
