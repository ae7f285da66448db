// The page's settings are the viewer's attributes. This keeps them in the address's query string
// too, so that a reload or a link gives the same view.

import { ATTRIBUTES } from '../viewer/options.js';
import { notify, viewer } from './dom.js';

/** Browsers limit how often the address may change, so it waits for this long a pause. */
const SAVE_DELAY_MS = 150;
/** A notice quotes no more of a value than this many characters. */
const MAX_QUOTED = 40;

/** The query as it is now. The address follows it after a pause. */
export const query = new URLSearchParams(location.search);
/** It sends `change` when a setting changes. */
export const settings = new EventTarget();

const queryAsOpened = new URLSearchParams(query);
let saveTimer = 0;

function saveAddress() {
  // Commas and slashes are allowed in a query, and are easier to read unescaped.
  const text = String(query).replaceAll('%2C', ',').replaceAll('%2F', '/');
  const search = text ? `?${text}` : '';
  history.replaceState(null, '', location.pathname + search + location.hash);
}

/**
 * Changes the address, but not the viewer.
 * @param {string} name
 * @param {string | string[] | null} value Null removes it.
 */
export function remember(name, value) {
  if (typeof value === 'string') {
    query.set(name, value);
  } else {
    query.delete(name);
    for (const each of value ?? []) query.append(name, each);
  }
  clearTimeout(saveTimer);
  saveTimer = setTimeout(saveAddress, SAVE_DELAY_MS);
}

/**
 * Gives one of the viewer's attributes the value that the address has for it, or removes it.
 * @param {string} name
 */
export function applySetting(name) {
  const value = query.get(name);
  if (value === null) viewer.removeAttribute(name);
  else viewer.setAttribute(name, value);
}

/**
 * Changes the address and the viewer.
 * @param {string} name
 * @param {string | null} value Null goes back to the default.
 */
export function changeSetting(name, value) {
  remember(name, value);
  applySetting(name);
  settings.dispatchEvent(new Event('change'));
}

/** @type {(point: number[]) => string} It gives x,y,z, to the millimetre. */
export function pointText(point) {
  return point.map((metres) => Number(metres.toFixed(3))).join(',');
}

export function rememberCamera() {
  const { camera } = viewer;
  if (!camera) return;
  remember('eye', pointText(camera.eye));
  remember('target', pointText(camera.target));
}

/**
 * Drops what makes no sense from the address that the page was opened at, and says so until the
 * next change. Call it again once the core has loaded, when algorithms can be checked too.
 */
export function checkAddress() {
  const ignored = [];
  for (const [name, { read }] of Object.entries(ATTRIBUTES)) {
    const value = queryAsOpened.get(name);
    if (value === null || read(value) !== undefined) continue;
    ignored.push(`${name}=${value.slice(0, MAX_QUOTED)}`);
    // The visitor may have chosen another value since.
    if (query.get(name) === value) query.delete(name);
  }
  const notice = `Not understood in the address, so left at the default: ${ignored.join(', ')}`;
  notify('address', ignored.length > 0 ? notice : '');
  settings.addEventListener('change', () => notify('address', ''), { once: true });
}

/** Gives the viewer the settings that the address holds. */
export function applyAddress() {
  checkAddress();
  for (const name of Object.keys(ATTRIBUTES)) {
    if (query.has(name)) applySetting(name);
  }
}
