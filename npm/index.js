// The package's entry. Importing it defines <terrabit-viewer>.

import { TerrabitViewer as Element } from '../www/viewer.js';

export { mesh } from './mesher.js';

/** @type {typeof import('./types/index.js').TerrabitViewer} The type check holds the declarations to the element. */
export const TerrabitViewer = Element;
