// The page around the viewer. What the first picture does not need is loaded when it is first used.

import { loadCore } from '../viewer/core.js';
import { INNER } from '../viewer.js';
import { checkAddress, rememberCamera, restore } from './address.js';
import { listAlgorithms, startControls } from './controls.js';
import { startDivider } from './divider.js';
import { download, find, reporting, viewer } from './dom.js';
import { startFigures } from './figures.js';
import { startInstruments } from './instruments.js';
import { startTerrains } from './terrains.js';

/** @type {(files: FileList | null | undefined) => void} */
function openFiles(list) {
  const files = [...(list ?? [])];
  if (files.length)
    reporting('Opening', async () => (await import('./import.js')).openFiles(files));
}

function acceptFiles() {
  /** @type {HTMLInputElement} */
  const chooser = find('#files');
  find('#choose').addEventListener('click', () => chooser.click());
  chooser.addEventListener('change', () => {
    openFiles(chooser.files);
    chooser.value = '';
  });
  for (const type of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      document.body.classList.toggle('dropping', type === 'dragover');
      if (type === 'drop') openFiles(event.dataTransfer.files);
    });
  }
}

async function savePicture() {
  const picture = await viewer[INNER].picture();
  if (!picture) throw new Error('nothing has been drawn');
  download('terrabit.png', picture);
}

async function saveMesh() {
  const { terrain, request } = viewer[INNER];
  if (!terrain) throw new Error('there is no terrain');
  download(
    'terrabit.glb',
    new Blob([await (await terrain.wholeTerrain()).call('export', [request()])], {
      type: 'model/gltf-binary',
    }),
  );
}

restore();
startTerrains();
startControls();
startFigures();
startDivider();
startInstruments();
acceptFiles();
// The algorithms are the core's to name. If it cannot be loaded, the viewer says so.
loadCore().then(
  () => (checkAddress(), listAlgorithms()),
  () => {},
);
viewer.addEventListener('move', rememberCamera);
find('#open-benchmark').addEventListener('click', () =>
  reporting('Opening', async () => (await import('./benchmark.js')).show()),
);
find('#open-replay').addEventListener('click', () =>
  reporting('Opening', async () => (await import('./replay.js')).show()),
);
find('#save-picture').addEventListener('click', () => reporting('Saving the picture', savePicture));
find('#save-mesh').addEventListener('click', () => reporting('Saving the mesh', saveMesh));
find('#panel').toggleAttribute(
  'open',
  matchMedia('(min-width: 900px) and (min-height: 520px)').matches,
);
