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

/** Gives the viewer what the address holds, and says what of it makes no sense. */
export function restore() {
  const ignored = [];
  for (const [name, { read }] of Object.entries(ATTRIBUTES)) {
    const value = query.get(name);
    if (value === null) continue;
    if (read(value) === undefined) {
      ignored.push(`${name}=${value.slice(0, 40)}`);
      query.delete(name);
    } else {
      viewer.setAttribute(name, value);
    }
  }
  notify(
    'address',
    ignored.length ? `Not understood in the address, so left at the default: ${ignored.join(', ')}` : '',
  );
  settings.addEventListener('change', () => notify('address', ''), { once: true });
}
