// Small helpers for the page.

import { messageOf } from '../viewer/loader.js';
import '../viewer.js';

/** @type {<T extends HTMLElement = HTMLElement>(selector: string, within?: ParentNode) => T} It must be there. */
export const find = (selector, within = document) =>
  /** @type {any} */ (within.querySelector(selector));

/** @type {import('../viewer.js').TerrabitViewer} */
export const viewer = find('terrabit-viewer');

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children Strings stay text.
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @type {(name: string, content: Blob) => void} */
export function download(name, content) {
  const href = URL.createObjectURL(content);
  make('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @type {Map<string, string>} */
const notices = new Map();

/** @type {(topic: string, text: string) => void} Shows a line until the topic's next. Empty text removes it. */
export function notify(topic, text) {
  const lines = [...notices.set(topic, text).values()].filter(Boolean).join('\n');
  if (find('#notice').textContent !== lines) find('#notice').textContent = lines;
}

/** @type {(doing: string, work: () => Promise<unknown>) => Promise<void>} Says what is going on, then any failure. */
export async function reporting(doing, work) {
  notify('task', `${doing}…`);
  notify(
    'task',
    await work().then(
      () => '',
      (error) => `${doing} failed: ${messageOf(error)}`,
    ),
  );
}

/** @type {(sheet: HTMLElement) => void} Shows one sheet, and closes any other. */
export function showSheet(sheet) {
  for (const other of document.querySelectorAll('section.sheet:not([hidden])'))
    if (other !== sheet) find('.close', other).click();
  sheet.hidden = false;
  find('.close', sheet).focus();
}

/** @type {(sheet: HTMLElement, closing: () => void) => void} */
export function onClose(sheet, closing) {
  find('.close', sheet).addEventListener('click', () => {
    sheet.hidden = true;
    closing();
    find('#panel > summary').focus();
  });
  sheet.addEventListener(
    'keydown',
    (event) => event.key === 'Escape' && find('.close', sheet).click(),
  );
}

/** @type {(count: number) => string} */
export const whole = (count) => Math.round(count).toLocaleString('en');

/** @type {(value: number, digits?: number) => string} With k or M. */
export const brief = (value, digits = 2) =>
  value
    .toLocaleString('en', { notation: 'compact', maximumSignificantDigits: digits })
    .replace('K', 'k');
