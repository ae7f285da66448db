// A line over the picture that says for a moment how to move the camera, when a gesture has been
// left to the page.

const SHOWN_MS = 1500;

export class Hint {
  #element;
  #timer = 0;

  /** @param {HTMLElement} element */
  constructor(element) {
    this.#element = element;
  }

  showForWheel() {
    const key = /Mac|iPad|iPhone/.test(navigator.userAgent) ? '⌘' : 'Ctrl';
    this.#show(`Hold ${key} and scroll to zoom`);
  }

  showForTouch() {
    this.#show('Use two fingers to move the view');
  }

  hide() {
    this.#element.classList.remove('shown');
  }

  /** @param {string} text */
  #show(text) {
    if (this.#element.textContent !== text) this.#element.textContent = text;
    this.#element.classList.add('shown');
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.hide(), SHOWN_MS);
  }
}
