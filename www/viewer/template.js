// The element's shadow tree. From the bottom up, it has the canvas, lines over that, a hint and
// a message.

const STYLE = `
  :host {
    display: block; position: relative; min-height: 150px; overflow: hidden;
    background: linear-gradient(#c5cdd6, #c2bdb6 45%);
  }
  :host([hidden]) { display: none; }
  div, canvas, svg { position: absolute; inset: 0; width: 100%; height: 100%; }
  div { touch-action: none; cursor: grab; outline: none; }
  :host([gestures='cooperative']) div { touch-action: pan-x pan-y; }
  div:active { cursor: grabbing; }
  div:focus-visible::after {
    content: ''; position: absolute; inset: 0; border: 2px solid #f2c078;
  }
  svg { pointer-events: none; }
  path { fill: none; stroke: #fff; stroke-width: 1.5px; vector-effect: non-scaling-stroke; }
  path + path { stroke: #c21f6e; }
  p {
    position: absolute; left: 50%; top: 50%; translate: -50% -50%; box-sizing: border-box;
    width: max-content; max-width: min(30em, 90%); margin: 0; padding: 1em 1.3em;
    border-radius: 12px; overflow-wrap: anywhere;
    font: 15px/1.5 system-ui, sans-serif; color: #f3f5f8; background: #141a22ee;
  }
  p.aside { top: auto; bottom: 44px; translate: -50% 0; padding: 0.6em 1em; font-size: 13px; }
  aside {
    position: absolute; inset: 0; display: grid; place-items: center; padding: 1em;
    font: 500 18px/1.4 system-ui, sans-serif; text-align: center; color: #fff; background: #141a2280;
    pointer-events: none; opacity: 0; visibility: hidden; transition: opacity 0.4s, visibility 0.4s;
  }
  aside.shown { opacity: 1; visibility: visible; transition-duration: 0.1s; }`;

// The SVG's view box is two units high and has almost no width, so its height alone sets the scale.
// A unit is then half the element's height, from the centre, whatever the element's proportions.
const TEMPLATE = `
  <div tabindex="0" role="application"
    aria-label="Terrain. Arrow keys orbit, with shift they pan, plus and minus zoom, and Home resets the view."></div>
  <svg aria-hidden="true" viewBox="-0.001 -1 0.002 2"><path /><path /></svg>
  <aside role="status"></aside>
  <p role="alert" hidden></p>`;

/**
 * Gives an element its shadow tree, and returns the parts of that.
 * @param {HTMLElement} host
 */
export function createShadowTree(host) {
  const root = host.attachShadow({ mode: 'open' });
  root.innerHTML = TEMPLATE;

  // A content security policy would block a <style> element, but not this.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLE);
  root.adoptedStyleSheets = [sheet];

  /** @type {(selector: string) => HTMLElement} */
  const find = (selector) => /** @type {HTMLElement} */ (root.querySelector(selector));
  return {
    root,
    /** It holds the canvas, and takes the input and the focus. */
    surface: find('div'),
    hint: find('aside'),
    messageBox: find('p'),
  };
}
