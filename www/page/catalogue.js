// What the page says of each algorithm, and of each colouring.

const HYPER_BLOCK = 'Lario, Pajarola and Tirado, HyperBlock-QuadTIN';
const BITREE = 'Abásolo, De Giusti and Blat, A Hierarchical Triangulation';
const TILED = 'Block and Quadtree Based Simplification in Tiled Blocks';
const TILED_OPTIONS = ['draw-order', 'see-through', 'second-stream'];
const WEIGHTS = 'Weight by angle (gives up the bound)';

/** @type {Record<string, { name: string, about: string, paper: string, options: string[], weighted?: string }>} */
export const CATALOGUE = {
  'hyper-block': {
    name: 'Hyper-block',
    about:
      'Picks a level for whole blocks and draws strips that were made once. It takes more triangles, and almost no CPU time.',
    paper: HYPER_BLOCK,
    options: [],
  },
  bitree: {
    name: 'Bitree',
    about:
      'Picks single points, every frame. Points that only hold the mesh together are made up, so it needs the fewest.',
    paper: BITREE,
    options: ['weighted'],
    weighted: WEIGHTS,
  },
  'restricted-quadtree': {
    name: 'Restricted quadtree',
    about:
      'Picks single points, every frame. Each brings in the real points that it depends on, and those bring theirs.',
    paper: BITREE,
    options: ['weighted'],
    weighted: WEIGHTS,
  },
  'split-zone': {
    name: 'Split zones',
    about:
      'Keeps the mesh from frame to frame. A point sleeps until the camera could have reached the box in which it matters.',
    paper: 'View-angle error metrics and block-priority traversal',
    options: [],
  },
  geomipmap: {
    name: 'Geomipmap',
    about:
      'Cuts the terrain into equal blocks. Each draws every first, second or fourth sample, and so on, as the view allows.',
    paper: TILED,
    options: TILED_OPTIONS,
  },
  'chunked-quadtree': {
    name: 'Chunked quadtree',
    about: 'Draws one block of vertices again and again. The further away it is placed, the more ground it covers.',
    paper: TILED,
    options: TILED_OPTIONS,
  },
  quadtin: {
    name: 'QuadTIN',
    about:
      'Builds the quadtree over irregular points, adding a few Steiner points. It then picks single points, every frame.',
    paper: 'Pajarola, Antonijuan and Lario, QuadTIN',
    options: ['weighted'],
    weighted: 'Skip back faces (gives up the bound)',
  },
  'hyper-block-tin': {
    name: 'Hyper-block TIN',
    about:
      'Cuts QuadTIN into blocks that keep their strips on the GPU. A frame only picks each block’s level and borders.',
    paper: HYPER_BLOCK,
    options: ['hyper-level'],
  },
  full: {
    name: 'Full grid',
    about: 'Draws two triangles for every cell in view. It is what the others are measured against.',
    paper: 'Draw orders: Alonso and Joan-Arinyo, Ordering Triangles',
    options: TILED_OPTIONS,
  },
};

/** @type {Record<string, string>} */
export const LEGENDS = {
  levels: 'From the finest triangles to coarser ones: red, yellow, green, blue, violet.',
  blocks:
    'Orange borders have taken a finer neighbour’s vertices. Irregular blocks have a colour each, paler if a border has.',
  points:
    'Grey is real, magenta fictitious and blue a Steiner point. Under blocks, magenta ground has samples that were not fetched.',
  error: 'Pixels from the finest data held: blue is none, red is the tolerance, white is over it.',
  order:
    'A hue for each of the six sectors around the eye; lighter blocks are drawn later. Freeze the camera to see them all.',
  zones:
    'With split zones: the boxes that the eye must enter to split the nodes at the centre. Best seen with the camera frozen.',
};
