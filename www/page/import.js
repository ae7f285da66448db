// Shows a visitor's own files. A worker reads and packs them, so they never leave the machine.

import { messageOf } from '../viewer/faults.js';
import { WholeTerrainWorker } from '../viewer/whole-terrain.js';
import { changeSetting } from './address.js';
import { find, makeClosable, runTask, showSheet } from './dom.js';
import { readImportFields, withFieldLabels } from './import-form.js';
import { downloadSite } from './publish.js';
import { chosenTerrain, isOwnChosen, showOwn, terrains } from './terrains.js';

/** @import { Progress } from '../viewer/types.js' */

/**
 * @typedef {object} Job The files of one terrain. They are kept, to be read again in another way.
 * @property {File[]} files Those with the heights.
 * @property {File} [image] A picture to drape over them.
 * @property {string[]} [urls] Where the files are from, if they were not dropped.
 * @property {boolean} wasShown Whether they have been read with success before.
 */

/** The progress when a job starts, and once its heights have been read. Packing is the rest. */
const STARTED = 0.05;
const HEIGHTS_READ = 0.6;

/** A PNG's header has its colour type at this byte, and this bit of it is set unless it is grey. */
const PNG_COLOUR_TYPE_OFFSET = 25;
const PNG_COLOUR_BIT = 2;

/** The files that may come with a picture to say where it lies. */
const PICTURE_SIDECAR = /\.(pgw|pngw|wpw|webpw|wld|prj|aux\.xml)$/i;

const sheet = find('#import');
/** @type {HTMLFormElement} */
const form = find('#reading');
/** @type {HTMLFormElement} */
const addressForm = find('#address');
/** @type {HTMLFormElement} */
const siteForm = find('#site');
/** @type {HTMLProgressElement} */
const progressBar = find('progress', sheet);

/** @type {Job} */
let currentJob = { files: [], wasShown: false };
/** @type {WholeTerrainWorker | undefined} The worker that is converting, if one is. */
let busyWorker;

/** @param {string[]} lines */
function showStatus(...lines) {
  find('[role=status]', sheet).textContent = withFieldLabels(lines.join('\n'));
}

/** @param {boolean} isBusy */
function showBusy(isBusy) {
  progressBar.hidden = !isBusy;
  siteForm.hidden = isBusy || !isOwnChosen();
  find('[name=run]', form).textContent = isBusy ? 'Cancel' : 'Read again';
}

/** @type {(job: Job) => string} */
function nameOf(job) {
  const names = job.urls?.map((url) => url.split('?')[0].split('/').at(-1));
  return (names ?? job.files.map((file) => file.name)).join(', ');
}

/**
 * @param {WholeTerrainWorker} worker
 * @param {Job} job
 * @param {object} fields What the form says of how to read the files.
 * @param {Progress} [progress]
 * @returns {Promise<string[]>} What had to be assumed.
 */
async function readInto(worker, job, fields, progress) {
  const notes = await worker.call('read', [job.files, fields], progress);
  progress?.(HEIGHTS_READ);
  if (job.image) await worker.call('drape', [job.image]);
  return notes;
}

/**
 * Reads and packs a job's files, and gives the result to the viewer.
 * @param {WholeTerrainWorker} worker
 * @param {Job} job
 * @param {boolean} keepsCamera
 */
async function readAndShow(worker, job, keepsCamera) {
  const fields = readImportFields(form);
  progressBar.value = STARTED;
  if (job.urls && job.files.length === 0) job.files = await worker.call('download', [job.urls]);
  const notes = await readInto(worker, job, fields, (share) => (progressBar.value = share));
  const files = await worker.pack('level');
  const filled = await worker.call('filled', []);
  const suggestedAlgorithm = await worker.call('suggestedAlgorithm', []);

  async function copy() {
    const other = new WholeTerrainWorker();
    await readInto(other, job, fields);
    return other;
  }
  showOwn(nameOf(job), { files, copy, urls: job.urls }, keepsCamera);

  // When the same files are read again, the visitor's choice of algorithm stands.
  if (suggestedAlgorithm && !job.wasShown) changeSetting('algorithm', suggestedAlgorithm);
  job.wasShown = true;

  const lines = notes.map((note) => `Assumed: ${note}.`);
  if (filled) lines.push(`It has ${filled}.`);
  find('[name=title]', siteForm).setAttribute(
    'placeholder',
    nameOf(job).split('.')[0] || 'Terrain',
  );
  const hint = job.image ? '' : 'Drop a picture now to drape it over the terrain.';
  showStatus(nameOf(job), ...lines, hint);
}

/**
 * Converts the current job in a new worker, and cancels any conversion that is under way.
 * @param {{ keepsCamera: boolean }} options
 */
async function convert({ keepsCamera }) {
  busyWorker?.close();
  const job = currentJob;
  const worker = new WholeTerrainWorker();
  busyWorker = worker;
  showSheet(sheet);
  showStatus(`Reading ${nameOf(job)}…`);
  showBusy(true);

  try {
    await readAndShow(worker, job, keepsCamera);
  } catch (error) {
    worker.close();
    const message = error instanceof DOMException ? 'Cancelled.' : messageOf(error);
    if (worker === busyWorker) showStatus(message);
    // The picture may be what failed, so the next try is without it.
    job.image = undefined;
  }

  // If a later conversion has started, the sheet is that one's.
  if (worker !== busyWorker) return;
  busyWorker = undefined;
  showBusy(false);
}

/**
 * Whether a file is a JPEG, a WebP, or a PNG that is not grey. A grey PNG is taken for heights.
 * @type {(file: File) => Promise<boolean>}
 */
async function isColourPicture(file) {
  const header = new Uint8Array(await file.slice(0, PNG_COLOUR_TYPE_OFFSET + 1).arrayBuffer());
  const text = String.fromCharCode(...header);
  const isJpeg = text.startsWith('\xff\xd8\xff');
  const isWebp = text.startsWith('WEBP', 8);
  const isPng = text.startsWith('PNG', 1);
  return isJpeg || isWebp || (isPng && (header[PNG_COLOUR_TYPE_OFFSET] & PNG_COLOUR_BIT) !== 0);
}

/**
 * A colour picture is imagery if it comes with other heights, or alone while the visitor's terrain is
 * shown. Otherwise it is taken for heights.
 * @param {File[]} files
 */
export async function openFiles(files) {
  const isPicture = await Promise.all(files.map(isColourPicture));
  const pictures = files.filter((_, index) => isPicture[index]);
  const others = files.filter((_, index) => !isPicture[index]);

  const isLonePicture = pictures.length === 1 && others.length === 0;
  if (isLonePicture && currentJob.wasShown && isOwnChosen()) {
    currentJob.image = pictures[0];
    await convert({ keepsCamera: true });
    return;
  }

  const hasOtherHeights = others.some((file) => !PICTURE_SIDECAR.test(file.name));
  if (hasOtherHeights) currentJob = { files: others, image: pictures[0], wasShown: false };
  else currentJob = { files, wasShown: false };
  form.reset();
  await convert({ keepsCamera: false });
}

/**
 * Opens files by their URLs, as if they had been dropped.
 * @param {string[]} addresses
 * @param {{ keepsCamera: boolean }} options
 */
export async function openAddresses(addresses, options) {
  const urls = addresses.map((address) => new URL(address, location.href).href);
  currentJob = { files: [], urls, wasShown: false };
  form.reset();
  await convert(options);
}

/** Shows the field for a URL. */
export function askForAddress() {
  addressForm.hidden = false;
  showSheet(sheet);
  find('input', addressForm).focus();
}

function readAgain() {
  // An encoding says that a picture's colours are heights. If the job has no other picture that it
  // could be meant for, the one that was taken for imagery is heights after all.
  const { files, image } = currentJob;
  const hasEncoding = Boolean(new FormData(form).get('encoding'));
  const hasOtherPicture = files.some((file) => /\.(png|webp)$/i.test(file.name));
  if (image && hasEncoding && !hasOtherPicture) currentJob = { files: [image], wasShown: false };
  convert({ keepsCamera: false });
}

async function publish() {
  const worker = chosenTerrain().files?.wholeTerrain;
  if (!worker) throw new Error('open your own terrain first');
  /** @type {(name: string) => HTMLInputElement} */
  const field = (name) => find(`[name=${name}]`, siteForm);
  const title = field('title').value.trim() || field('title').placeholder;
  const credit = field('credit').value.trim();

  field('download').disabled = true;
  progressBar.value = 0;
  progressBar.hidden = false;
  try {
    await downloadSite(worker, { title, credit }, (share) => (progressBar.value = share));
  } finally {
    field('download').disabled = false;
    progressBar.hidden = !busyWorker;
  }
}

/** Shows the sheet again, with the form that makes a site. */
export function offerSite() {
  showSheet(sheet);
  siteForm.hidden = Boolean(busyWorker);
  find('input', siteForm).focus();
}

siteForm.addEventListener('submit', (event) => {
  event.preventDefault();
  runTask('Making the site', publish);
});
terrains.addEventListener('change', () => (siteForm.hidden = true));
form.addEventListener('submit', (event) => {
  event.preventDefault();
  if (busyWorker) busyWorker.close();
  else readAgain();
});
addressForm.addEventListener('submit', (event) => {
  event.preventDefault();
  openAddresses([String(new FormData(addressForm).get('url'))], { keepsCamera: false });
});
makeClosable(sheet, () => busyWorker?.close());
