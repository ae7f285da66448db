// The package's entry. Importing it defines <terrabit-viewer>.

import { TerrabitViewer as Element } from '../www/viewer.js';

export { mesh } from './mesher.js';

/**
 * Giving the element its declared type makes the type check hold the declarations to it.
 * @type {typeof import('./types/index.js').TerrabitViewer}
 */
export const TerrabitViewer = Element;
