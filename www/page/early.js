// Starts on the core and the graphics adapter while the page's other modules are on their way.

import { loadCore } from '../viewer/core.js';

// The viewer reports any failure.
loadCore(new URLSearchParams(location.search).get('backend')).catch(() => {});
