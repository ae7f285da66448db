// Which terrain is shown: one of those that terrains.json lists, one that the address names, or a dropped file.

import { sourceAt } from '../viewer/loader.js';
import { INNER } from '../viewer.js';
import { query, remember, set } from './address.js';
import { find, notify, viewer } from './dom.js';

/** @import { Pose, TerrainFiles } from '../viewer/types.js' */
/** @import { WholeTerrainWorker } from '../viewer/whole-terrain.js' */

/**
 * @typedef {object} Shown
 * @property {TerrainFiles} [source] If it is not the viewer's `src`.
 * @property {() => Promise<WholeTerrainWorker>} copy Starts a worker that holds the whole of it.
 */

/** @type {HTMLSelectElement} */
const picker = find('[name=terrain]');
const ownOption = new Option('', '');
/** @type {{ name: string, url: string, camera?: Pose, notes?: string[] }[]} */
let listed = [];
/** @type {Shown | undefined} */
let own;

/** Sends `change` when another terrain is chosen. */
export const terrains = new EventTarget();

/** @returns {Shown} */
export function currentSource() {
  const copy = async () => {
    const [{ WholeTerrainWorker }, source] = [
      await import('../viewer/whole-terrain.js'),
      sourceAt(picker.value),
    ];
    const wholeTerrain = new WholeTerrainWorker();
    await wholeTerrain.call('fetch', [source.url, await source.get('terrain.json')]);
    return wholeTerrain;
  };
  return picker.value === '' && own ? own : { copy };
}

function forgetView() {
  ['eye', 'target', 'frozen-eye', 'frozen-target'].forEach((name) => set(name, null));
  terrains.dispatchEvent(new Event('change'));
}

/** @param {string} url */
function open(url) {
  const { camera, notes = [] } = listed.find((terrain) => terrain.url === url) ?? {};
  for (const part of /** @type {const} */ (['eye', 'target']))
    if (camera && !query.has(part)) viewer.setAttribute(part, String(camera[part]));
  notify('reading', notes.join('\n'));
  viewer.setAttribute('src', url);
}

/** @type {(name: string, shown: Shown, keepsCamera: boolean) => void} */
export function showOwn(name, shown, keepsCamera) {
  const camera = keepsCamera ? viewer.camera : null;
  if (keepsCamera) terrains.dispatchEvent(new Event('change'));
  else forgetView();
  const replaced = own?.source?.wholeTerrain;
  own = shown;
  picker.append(Object.assign(ownOption, { text: name }));
  picker.value = '';
  remember('terrain', null);
  notify('reading', '');
  viewer[INNER].open(shown.source, camera);
  if (replaced !== shown.source?.wholeTerrain) replaced?.close();
}

export async function startTerrains() {
  viewer.addEventListener(
    'open',
    () => (find('#credit').textContent = viewer.manifest?.credit ?? ''),
  );
  picker.addEventListener('change', () => {
    if (picker.value === '' && own) return showOwn(ownOption.text, own, false);
    forgetView();
    remember('terrain', picker.value);
    open(picker.value);
  });
  const asked = query.get('terrain');
  if (asked && query.has('eye')) viewer.setAttribute('src', asked);
  listed = await fetch('terrains.json')
    .then((response) => response.json())
    .catch(() => []);
  const url = asked || (listed[0]?.url ?? './');
  if (!listed.some((terrain) => terrain.url === url)) listed.unshift({ name: url, url });
  picker.append(
    ...listed.map((terrain) => new Option(terrain.name, terrain.url, false, terrain.url === url)),
  );
  if (!own) open(url);
}
