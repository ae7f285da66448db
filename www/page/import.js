// A visitor's own files, converted in a worker. They never leave the machine.

import { messageOf, parseManifest } from '../viewer/loader.js';
import { WholeTerrainWorker } from '../viewer/whole-terrain.js';
import { set } from './address.js';
import { find, onClose, showSheet } from './dom.js';
import { showOwn } from './terrains.js';

const sheet = find('#import');
/** @type {HTMLFormElement} */
const form = find('form', sheet);
/** @type {HTMLProgressElement} */
const progress = find('progress', sheet);
/** The command's flags that a message may name, as the fields are labelled here. */
const FIELDS = {
  spacing: 'Spacing',
  'z-scale': 'Height unit',
  nodata: 'Nodata',
  size: 'Size',
  columns: 'Columns',
  encoding: 'Encoding',
  texture: 'a drop after the terrain',
};

/** @type {{ files: File[], image?: File, isShown: boolean }} */
let job = { files: [], isShown: false };
/** @type {WholeTerrainWorker | undefined} */
let working;

/** @param {string[]} lines */
function say(lines) {
  const text = lines
    .join('\n')
    .replace(
      /--([a-z-]+)/g,
      (flag, /** @type {keyof typeof FIELDS} */ name) => FIELDS[name] ?? flag,
    );
  find('[role=status]', sheet).textContent = text;
}

/** As `Reading` in src/web/wholeTerrain.rs. */
function reading() {
  const fields = new FormData(form);
  /** @type {(name: string, counts: number[], isValid?: (value: number) => boolean) => number[] | undefined} */
  const numbers = (name, counts, isValid = Number.isFinite) => {
    const text = String(fields.get(name)).trim();
    const values = text
      .split(counts[0] === 1 ? /\s*[x×;]\s*|,?\s+/ : /[\s,x×;]+/)
      .map((part) => Number(part.replace(',', '.')));
    if (text && !(counts.includes(values.length) && values.every(isValid)))
      throw new Error(`“${text}” does not fit --${name}`);
    return text ? values : undefined;
  };
  const isCount = (/** @type {number} */ value) =>
    Number.isInteger(value) && value > 0 && value < 2 ** 31;
  const spacing = numbers('spacing', [1, 2], (metres) => metres > 0);
  return {
    ...{
      spacing: spacing && [spacing[0], spacing.at(-1)],
      size: numbers('size', [2], isCount),
      columns: numbers('columns', [3], isCount),
    },
    ...{
      zScale: numbers('z-scale', [1])?.[0],
      zOffset: numbers('z-offset', [1])?.[0],
      nodata: numbers('nodata', [1])?.[0],
    },
    encoding: fields.get('encoding') || undefined,
  };
}

/** @param {boolean} isBusy */
function showBusy(isBusy) {
  [progress.hidden, find('[name=run]', form).textContent] = [
    !isBusy,
    isBusy ? 'Cancel' : 'Read again',
  ];
}

/** @param {boolean} keepsCamera */
async function convert(keepsCamera) {
  working?.close();
  const [current, wholeTerrain, name] = [
    job,
    (working = new WholeTerrainWorker()),
    job.files.map((file) => file.name).join(', '),
  ];
  showSheet(sheet);
  say([`Reading ${name}…`]);
  showBusy(true);
  try {
    const options = reading();
    /** @type {(into: WholeTerrainWorker, step?: (share: number) => void) => Promise<string[]>} */
    const load = async (into, step) => {
      const notes = await into.call('read', [current.files, options], step);
      step?.(0.6);
      if (current.image) await into.call('drape', [current.image]);
      return notes;
    };
    progress.value = 0.05;
    const notes = await load(wholeTerrain, (share) => (progress.value = share));
    const source = await wholeTerrain.pack(false);
    const { points } = parseManifest(await source.get('terrain.json'));
    const copy = () => [new WholeTerrainWorker()].map((other) => load(other).then(() => other))[0];
    showOwn(name, { source, copy }, keepsCamera);
    if (points && !current.isShown) set('algorithm', 'hyper-block-tin');
    current.isShown = true;
    say([
      name,
      ...notes.map((note) => `Assumed: ${note}.`),
      current.image ? '' : 'Drop a picture now to drape it over the terrain.',
    ]);
  } catch (error) {
    wholeTerrain.close();
    if (wholeTerrain === working)
      say([error instanceof DOMException ? 'Cancelled.' : messageOf(error)]);
    current.image = undefined;
  }
  if (wholeTerrain !== working) return;
  working = undefined;
  showBusy(false);
}

/** @type {(file: File) => Promise<boolean>} Whether it is a JPEG, a WebP, or a PNG that is not grey. */
async function isColourPicture(file) {
  const bytes = new Uint8Array(await file.slice(0, 26).arrayBuffer());
  const has = (/** @type {string} */ text, /** @type {number} */ at) =>
    String.fromCharCode(...bytes.subarray(at, at + text.length)) === text;
  return has('\xff\xd8\xff', 0) || has('WEBP', 8) || (has('PNG', 1) && (bytes[25] & 2) > 0);
}

/** @param {File[]} files A picture with other files, or after them, is imagery. */
export async function openFiles(files) {
  const isPicture = await Promise.all(files.map(isColourPicture));
  const [pictures, others] = [true, false].map((wanted) =>
    files.filter((_, index) => isPicture[index] === wanted),
  );
  const drapes =
    others.length === 0 &&
    pictures.length === 1 &&
    job.isShown &&
    find('[name=terrain] :checked').getAttribute('value') === '';
  if (drapes) {
    job.image = pictures[0];
  } else {
    job = others.length
      ? { files: others, image: pictures[0], isShown: false }
      : { files, isShown: false };
    form.reset();
  }
  await convert(drapes);
}

form.addEventListener('submit', (event) => {
  event.preventDefault();
  if (working) return working.close();
  // A picture that was taken for imagery is heights after all, once it is given an encoding.
  if (
    job.image &&
    new FormData(form).get('encoding') &&
    !job.files.some((file) => /\.(png|webp)$/i.test(file.name))
  )
    job = { files: [job.image], isShown: false };
  convert(false);
});
onClose(sheet, () => working?.close());
