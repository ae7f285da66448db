// The viewer's wasm, in Node.js.

import { readFileSync } from 'node:fs';
import { algorithms, initSync } from '../../www/pkg/viewer.js';

initSync({ module: readFileSync(new URL('../../www/pkg/viewer_bg.wasm', import.meta.url)) });

export { StreamedTerrain } from '../../www/pkg/viewer.js';

/** The name of every view-dependent algorithm. */
export const ALGORITHMS = algorithms().map(({ name }) => name);
