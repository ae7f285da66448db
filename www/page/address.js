// The page's state, which is the viewer's attributes, kept in the query string.

import { ATTRIBUTES } from '../viewer/options.js';
import { notify, viewer } from './dom.js';

export const query = new URLSearchParams(location.search);
/** Sends `change` when a setting does. */
export const settings = new EventTarget();

let saving = 0;

/** @type {(name: string, value: string | null) => void} In the address alone. Browsers limit how often that may change. */
export function remember(name, value) {
  if (value === null) query.delete(name);
  else query.set(name, value);
  clearTimeout(saving);
  saving = setTimeout(() => {
    const search = String(query).replaceAll('%2C', ',').replaceAll('%2F', '/');
    history.replaceState(null, '', `${location.pathname}${search && '?'}${search}${location.hash}`);
  }, 150);
}

/** @type {(name: string, value: string | null) => void} */
export function set(name, value) {
  remember(name, value);
  if (value === null) viewer.removeAttribute(name);
  else viewer.setAttribute(name, value);
  settings.dispatchEvent(new Event('change'));
}

/** @type {(point: number[]) => string} To the millimetre. */
export const pointText = (point) => point.map((metres) => Number(metres.toFixed(3))).join(',');

export function rememberCamera() {
  for (const [name, point] of Object.entries(viewer.camera ?? {})) remember(name, pointText(point));
}

const asOpened = new URLSearchParams(query);

/** Drops what makes no sense from the address that the page was opened at, and says so. */
export function checkAddress() {
  const ignored = [];
  for (const [name, { read }] of Object.entries(ATTRIBUTES)) {
    const value = asOpened.get(name);
    if (value === null || read(value) !== undefined) continue;
    ignored.push(`${name}=${value.slice(0, 40)}`);
    if (query.get(name) === value) query.delete(name);
  }
  notify(
    'address',
    ignored.length
      ? `Not understood in the address, so left at the default: ${ignored.join(', ')}`
      : '',
  );
  settings.addEventListener('change', () => notify('address', ''), { once: true });
}

/** Gives the viewer what the address holds. */
export function restore() {
  checkAddress();
  for (const name of Object.keys(ATTRIBUTES))
    if (query.has(name)) viewer.setAttribute(name, query.get(name) ?? '');
}
