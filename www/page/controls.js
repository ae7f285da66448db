// The panel's controls. Each is named after the attribute that it sets.

import { ALGORITHMS } from '../viewer/core.js';
import { ATTRIBUTES, optionsOf } from '../viewer/options.js';
import { INNER } from '../viewer.js';
import { pointText, rememberCamera, set, settings } from './address.js';
import { brief, find, make, viewer } from './dom.js';

/** @type {Record<string, string>} What each colouring means. */
const LEGENDS = {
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

/** @type {HTMLFormElement} */
const form = find('#controls');
/** @type {(name: string) => HTMLInputElement} */
const control = (name) => find(`[name="${name}"]`, form);
/** @type {HTMLSelectElement} */
const limit = find('#limit');
/** @type {HTMLInputElement} */
const freeze = find('#freeze');

function show() {
  const options = optionsOf(viewer);
  /** @type {Record<string, unknown>} */
  const values = options;
  for (const input of /** @type {NodeListOf<HTMLInputElement>} */ (
    form.querySelectorAll('[name]:not([name=terrain])')
  )) {
    const [value, base] = [values[input.name], Number(input.dataset.base)];
    if (input.type === 'radio') input.checked = value === input.value;
    else if (input.type === 'checkbox') input.checked = Boolean(value);
    else
      input.value = String(
        base ? Math.log(Math.max(Number(value), 1e-3)) / Math.log(base) : (value ?? ''),
      );
  }
  for (const output of /** @type {NodeListOf<HTMLElement>} */ (
    form.querySelectorAll('output[data-unit]')
  )) {
    output.textContent = `${values[output.dataset.for ?? '']}${output.dataset.unit}`;
  }
  const budget = options['max-triangles'];
  limit.value = budget ? 'max-triangles' : 'pixel-error';
  [control('pixel-error').hidden, control('max-triangles').hidden] = [Boolean(budget), !budget];
  find('[data-for=limit]').textContent = budget ? brief(budget) : `${options['pixel-error']} px`;
  freeze.checked = Boolean(options['frozen-eye']);

  const chosen = [options.algorithm, options.compare].flatMap(
    (name) => ALGORITHMS.get(name ?? '') ?? [],
  );
  const weighting = chosen.find((algorithm) => algorithm.weighting)?.weighting;
  /** @type {Record<string, unknown>} */
  const isOffered = {
    tiled: chosen.some((algorithm) => algorithm.isTiled),
    weighted: weighting,
    'hyper-level': chosen.some((algorithm) => algorithm.hasHyperLevel),
    match: options.compare,
  };
  for (const row of /** @type {NodeListOf<HTMLElement>} */ (form.querySelectorAll('[data-option]')))
    row.hidden = !isOffered[row.dataset.option ?? ''];
  find('#about span').textContent = chosen[0]?.about ?? '';
  find('#about cite').textContent = chosen[0]?.paper ?? '';
  find('#weighted').textContent = `${weighting} (gives up the bound)`;
  find('#legend').textContent = LEGENDS[options.colouring] ?? '';
}

/** Leaves the selection where it is, and steps back so that its frustum can be seen. */
function toggleFreeze() {
  const [{ camera }, { 'frozen-eye': eye, 'frozen-target': target }, isFrozen] = [
    viewer,
    optionsOf(viewer),
    freeze.checked,
  ];
  set('frozen-eye', isFrozen && camera ? pointText(camera.eye) : null);
  set('frozen-target', isFrozen && camera ? pointText(camera.target) : null);
  viewer[INNER].move((orbit) => {
    if (!isFrozen) return orbit.place({ eye, target });
    orbit.zoom([0, 0], 3);
    orbit.turn(0.7, 0.35);
  });
}

/** @param {Event} event */
function onInput({ target }) {
  const { name, value, type, checked, dataset } = /** @type {HTMLInputElement} */ (target);
  if (target === freeze) return toggleFreeze();
  if (target === limit) return set('max-triangles', value === 'max-triangles' ? '100000' : null);
  if (!(name in ATTRIBUTES)) return;
  if (type === 'checkbox') set(name, checked ? '1' : null);
  else
    set(
      name,
      dataset.base
        ? String(Number((Number(dataset.base) ** Number(value)).toPrecision(2)))
        : value || null,
    );
  if (name === 'exaggeration') rememberCamera();
}

/** Once the core has loaded. */
export function listAlgorithms() {
  for (const { name: value, title } of ALGORITHMS.values()) {
    find('#algorithms').append(
      make('label', {}, make('input', { type: 'radio', name: 'algorithm', value }), title),
    );
    control('compare').append(new Option(title, value));
  }
  show();
}

export function startControls() {
  control('hyper-level').append(
    ...Array.from({ length: 9 }, (_, level) => new Option(String(level))),
  );
  viewer.addEventListener('frame', () => {
    const [{ hyperLevel }, automatic] = [viewer.stats, find('option', control('hyper-level'))];
    const text = hyperLevel === null ? 'Automatic' : `Automatic (${hyperLevel})`;
    if (automatic.textContent !== text) automatic.textContent = text;
  });
  form.addEventListener('input', onInput);
  settings.addEventListener('change', show);
  show();
}
