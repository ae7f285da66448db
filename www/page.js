// The page around the viewer: its controls, and its state in the query string.

import { countsIn } from './counts.js';
import { parseVector } from './vector.js';
import './viewer.js';

/** @import { Pose } from './types.js' */
/** @import { TerrabitViewer } from './viewer.js' */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const viewer = /** @type {TerrabitViewer} */ (document.querySelector('terrabit-viewer'));
const form = /** @type {HTMLFormElement} */ (byId('controls'));
/** @type {(name: string) => HTMLInputElement & HTMLSelectElement} */
const control = (name) => /** @type {HTMLInputElement & HTMLSelectElement} */ (form.querySelector(`[name="${name}"]`));
const query = new URLSearchParams(location.search);

/** @type {{ name: string, url: string, camera?: Pose }[]} From terrains.json. */
let listed = [];

const SWITCHES = ['wireframe', 'level-colours'];
/** @type {Record<string, (value: string) => boolean>} The parameters that are the viewer's attributes too. */
const IS_VALID = {
  algorithm: (value) => [...control('algorithm').options].some((option) => option.value === value),
  'pixel-error': (value) => value.trim() !== '' && Number(value) >= 0 && Number(value) <= 1e6,
  exaggeration: (value) => Number(value) >= 0.01 && Number(value) <= 1000,
  eye: (value) => parseVector(value) !== null,
  target: (value) => parseVector(value) !== null,
  ...Object.fromEntries(SWITCHES.map((name) => [name, (/** @type {string} */ value) => ['', '1'].includes(value)])),
};

let saving = 0;
/** Browsers limit how often the address may change, so this waits for a pause. */
function saveSoon() {
  clearTimeout(saving);
  saving = setTimeout(() => {
    const search = String(query).replaceAll('%2C', ',').replaceAll('%2F', '/');
    history.replaceState(null, '', `${location.pathname}${search && '?'}${search}${location.hash}`);
  }, 150);
}

/** @type {(name: string, value: string | null) => void} */
function set(name, value) {
  if (value === null) {
    query.delete(name);
    viewer.removeAttribute(name);
  } else {
    query.set(name, value);
    viewer.setAttribute(name, value);
  }
  saveSoon();
}

function rememberCamera() {
  for (const [name, point] of Object.entries(viewer.camera ?? {})) {
    query.set(name, point.map((/** @type {number} */ metres) => Number(metres.toFixed(3))).join(','));
  }
  saveSoon();
}

function showControls() {
  const [pixelError, exaggeration] = ['pixel-error', 'exaggeration'].map((name) => Number(query.get(name) ?? 1));
  control('algorithm').value = query.get('algorithm') ?? 'hyper-block';
  control('pixel-error').valueAsNumber = Math.log2(Math.max(pixelError, 1e-3));
  control('exaggeration').valueAsNumber = exaggeration;
  byId('pixel-error').textContent = `${pixelError} px`;
  byId('exaggeration').textContent = `${exaggeration}×`;
  for (const name of SWITCHES) control(name).checked = query.has(name);
}

/** @param {Event} event */
function onInput({ target }) {
  const { name, value, checked } = /** @type {HTMLInputElement} */ (target);
  if (name === 'terrain') {
    ['eye', 'target'].forEach((part) => set(part, null));
    query.set(name, value);
    return open(value);
  }
  if (SWITCHES.includes(name)) set(name, checked ? '1' : null);
  else set(name, name === 'pixel-error' ? String(Number((2 ** Number(value)).toPrecision(2))) : value);
  if (name === 'exaggeration') rememberCamera();
  showControls();
}

function readQuery() {
  const ignored = [];
  for (const [name, isValid] of Object.entries(IS_VALID)) {
    const value = query.get(name);
    if (value === null) continue;
    if (isValid(value)) {
      viewer.setAttribute(name, value);
    } else {
      ignored.push(`${name}=${value.slice(0, 40)}`);
      query.delete(name);
    }
  }
  byId('notice').textContent = `Not understood in the address, so left at the default: ${ignored.join(', ')}`;
  byId('notice').hidden = ignored.length === 0;
}

/** @param {string} url */
function open(url) {
  const { camera } = listed.find((terrain) => terrain.url === url) ?? {};
  for (const part of /** @type {const} */ (['eye', 'target'])) {
    const point = query.get(part) ?? camera?.[part].join(',');
    if (point) viewer.setAttribute(part, point);
    else viewer.removeAttribute(part);
  }
  viewer.setAttribute('src', url);
}

async function offerTerrains() {
  listed = await fetch('terrains.json')
    .then((response) => response.json())
    .catch(() => []);
  const url = query.get('terrain') || (listed[0]?.url ?? './');
  if (!listed.some((terrain) => terrain.url === url)) listed.unshift({ name: url, url });
  control('terrain').append(
    ...listed.map((terrain) => new Option(terrain.name, terrain.url, false, terrain.url === url)),
  );
  if (!viewer.hasAttribute('src')) open(url);
}

const showCounts = countsIn(byId('counts'));
viewer.addEventListener('frame', () => {
  showCounts(viewer.stats);
  byId('progress').setAttribute('value', String(viewer.stats.progress));
});
viewer.addEventListener('open', () => (byId('credit').textContent = viewer.manifest?.credit ?? ''));
viewer.addEventListener('move', rememberCamera);
form.addEventListener('input', onInput);
byId('panel').toggleAttribute('open', matchMedia('(min-width: 900px) and (min-height: 520px)').matches);
readQuery();
showControls();
showCounts(viewer.stats);
offerTerrains();
