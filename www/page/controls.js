// The panel's controls. Each is named after the viewer's attribute that it sets, and index.html
// says the rest in data attributes:
//
//   data-base    on a slider: its position is the logarithm of the value, to this base
//   data-for     on an output: the attribute that it shows, followed by data-unit
//   data-option  on a row: it is only shown while that option applies

import { ALGORITHMS } from '../viewer/core.js';
import { ATTRIBUTES, optionsOf } from '../viewer/options.js';
import { CENTRE } from '../viewer/orbit.js';
import { INNER } from '../viewer.js';
import { changeSetting, pointText, query, rememberCamera, settings } from './address.js';
import { find, findAll, make, updateText, viewer } from './dom.js';
import { formatCompact } from './format.js';

/** @import { Options } from '../viewer/options.js' */

/** @type {Record<string, string>} What each colouring of the mesh means. */
const LEGENDS = {
  levels: 'From the finest triangles to coarser ones: red, yellow, green, blue, violet.',
  blocks:
    'Orange borders have taken a finer neighbour’s vertices. ' +
    'Irregular blocks have a colour each, paler if a border has.',
  points:
    'Grey is real, magenta fictitious and blue a Steiner point. ' +
    'Under blocks, magenta ground has samples that were not fetched.',
  error: 'Pixels from the finest data held: blue is none, red is the tolerance, white is over it.',
  order:
    'A hue for each of the six sectors around the eye; lighter blocks are drawn later. ' +
    'Freeze the camera to see them all.',
  zones:
    'With split zones: the boxes that the eye must enter to split the nodes at the centre. ' +
    'Best seen with the camera frozen.',
};

/** The controls that change the triangles, and hardly the picture. */
const MESH_CONTROLS = ['algorithm', 'pixel-error', 'max-triangles', 'weighted', 'hyper-level'];

/** The triangle budget that choosing to have one starts with. */
const FIRST_BUDGET = '100000';
const MAX_HYPER_LEVEL = 12;
/** A pixel error may be 0, which has no logarithm. */
const MIN_SLIDER_VALUE = 1e-3;

/** @type {HTMLFormElement} */
const form = find('#controls');
/** @type {HTMLSelectElement} It chooses between a pixel error and a triangle budget. */
const limit = find('#limit');
/** @type {HTMLInputElement} */
const freeze = find('#freeze');

/** @type {(name: string) => HTMLInputElement} */
const control = (name) => find(`[name="${name}"]`, form);

/** @type {(input: HTMLInputElement, value: unknown) => void} */
function showValue(input, value) {
  if (input.type === 'radio') {
    input.checked = value === input.value;
  } else if (input.type === 'checkbox') {
    input.checked = Boolean(value);
  } else if (input.dataset.base) {
    const logarithm = Math.log(Math.max(Number(value), MIN_SLIDER_VALUE));
    input.value = String(logarithm / Math.log(Number(input.dataset.base)));
  } else {
    input.value = String(value ?? '');
  }
}

/**
 * The value that a control gives its attribute, or null for none.
 * @type {(input: HTMLInputElement) => string | null}
 */
function readValue(input) {
  if (input.type === 'checkbox') return input.checked ? '1' : null;
  if (!input.dataset.base) return input.value || null;
  const value = Number(input.dataset.base) ** Number(input.value);
  return String(Number(value.toPrecision(2)));
}

/** @param {Record<string, unknown>} options */
function showValues(options) {
  /** @type {NodeListOf<HTMLInputElement>} */
  const inputs = findAll('[name]:not([name=terrain])', form);
  for (const input of inputs) showValue(input, options[input.name]);
  for (const output of findAll('output[data-unit]', form)) {
    output.textContent = `${options[output.dataset.for ?? '']}${output.dataset.unit}`;
  }
}

/**
 * The pixel error and the triangle budget share a place, as only one of them holds at a time.
 * @param {Options} options
 */
function showLimit(options) {
  const budget = options['max-triangles'];
  limit.value = budget ? 'max-triangles' : 'pixel-error';
  control('pixel-error').hidden = Boolean(budget);
  control('max-triangles').hidden = !budget;
  const text = budget ? formatCompact(budget) : `${options['pixel-error']} px`;
  find('[data-for=limit]').textContent = text;
}

/**
 * Describes the algorithm, and offers the options that it or the compared one takes.
 * @param {Options} options
 */
function showAlgorithms(options) {
  const chosen = [options.algorithm, options.compare]
    .map((name) => ALGORITHMS.get(name ?? ''))
    .filter((algorithm) => algorithm !== undefined);
  const weighting = chosen.find((algorithm) => algorithm.weighting)?.weighting;

  /** @type {Record<string, boolean>} */
  const isOffered = {
    tiled: chosen.some((algorithm) => algorithm.isTiled),
    weighted: Boolean(weighting),
    'hyper-level': chosen.some((algorithm) => algorithm.hasHyperLevel),
    match: Boolean(options.compare),
  };
  for (const row of findAll('[data-option]', form)) {
    row.hidden = !isOffered[row.dataset.option ?? ''];
  }

  find('#about span').textContent = chosen[0]?.about ?? '';
  find('#about cite').textContent = chosen[0]?.paper ?? '';
  find('#weighted').textContent = `${weighting} (gives up the bound)`;
}

/** Makes the whole panel agree with the viewer's attributes. */
function showSettings() {
  const options = optionsOf(viewer);
  showValues(options);
  showLimit(options);
  showAlgorithms(options);
  freeze.checked = Boolean(options['frozen-eye']);
  find('#legend').textContent = LEGENDS[options.colouring] ?? '';
}

function showAutomaticHyperLevel() {
  const { hyperLevel } = viewer.stats;
  const text = hyperLevel === null ? 'Automatic' : `Automatic (${hyperLevel})`;
  updateText(find('option', control('hyper-level')), text);
}

/** Keeps the selection as it is, and steps back, aside and up so that its frustum can be seen. */
function freezeCamera() {
  const { camera } = viewer;
  changeSetting('frozen-eye', camera && pointText(camera.eye));
  changeSetting('frozen-target', camera && pointText(camera.target));
  viewer[INNER].move((orbit) => {
    orbit.zoom(CENTRE, 3);
    orbit.turn(0.7, 0.35);
  });
}

/** Goes back to where the camera was frozen. */
function unfreezeCamera() {
  const options = optionsOf(viewer);
  const frozen = { eye: options['frozen-eye'], target: options['frozen-target'] };
  changeSetting('frozen-eye', null);
  changeSetting('frozen-target', null);
  viewer[INNER].move((orbit) => orbit.place(frozen));
}

/** @param {Event} event */
function onInput(event) {
  const input = /** @type {HTMLInputElement} */ (event.target);
  if (input === freeze) {
    if (freeze.checked) freezeCamera();
    else unfreezeCamera();
  } else if (event.target === limit) {
    changeSetting('max-triangles', limit.value === 'max-triangles' ? FIRST_BUDGET : null);
  } else if (input.name in ATTRIBUTES) {
    changeSetting(input.name, readValue(input));
    // The camera rises and falls with the exaggeration, and sends no `move` for that.
    if (input.name === 'exaggeration') rememberCamera();
  }
  if (event.target === limit || MESH_CONTROLS.includes(input.name)) showDifference();
}

async function showDifference() {
  const before = viewer.stats;
  // The change itself has been made, so a failure to load this code is not reported.
  const difference = await import('./difference.js').catch(() => undefined);
  difference?.showDifference(before);
}

/** A published site opens as a map, unless its address is about the algorithms. */
function foldSections() {
  if (!document.body.classList.contains('published')) return;
  const names = [...findAll('#methods [name]')].map((input) => input.getAttribute('name') ?? '');
  const isAboutMethods = ['algorithm', ...names].some((name) => query.has(name));
  find('#methods').toggleAttribute('open', isAboutMethods);
  find('#view').toggleAttribute('open', !isAboutMethods);
  find('#position').textContent = 'Drag to orbit · right-drag to pan · scroll to zoom';
  // It is moved, and not just shown first, so that the keyboard meets it first too.
  find('#methods').before(find('#view'));
}

/** Offers the algorithms. Call it once the core has loaded. */
export function listAlgorithms() {
  for (const { name, title } of ALGORITHMS.values()) {
    const radio = make('input', { type: 'radio', name: 'algorithm', value: name });
    find('#algorithms').append(make('label', {}, radio, title));
    control('compare').append(new Option(title, name));
  }
  showSettings();
}

export function startControls() {
  for (let hyperLevel = 0; hyperLevel <= MAX_HYPER_LEVEL; hyperLevel++) {
    control('hyper-level').append(new Option(String(hyperLevel)));
  }
  viewer.addEventListener('frame', showAutomaticHyperLevel);
  foldSections();
  form.addEventListener('input', onInput);
  settings.addEventListener('change', showSettings);
  showSettings();
}
