// Answers calls in a worker. www/viewer/remote.js is the other end, and describes the messages.

/** @import { Progress } from '../viewer/types.js' */

/** @typedef {Record<string, (progress: Progress, ...args: any[]) => unknown>} Functions */

/**
 * Answers calls one at a time, in order, even where a function is asynchronous.
 * @param {Functions} functions Each gets a way to report its progress, then the caller's arguments.
 */
export function serve(functions) {
  let queue = Promise.resolve();
  self.onmessage = (event) => {
    queue = queue.then(() => answer(functions, event.data));
  };
}

/**
 * @param {Functions} functions
 * @param {{ id: number, name: string, args: unknown[] }} call
 */
async function answer(functions, { id, name, args }) {
  try {
    const value = await functions[name]((share) => postMessage({ id, share }), ...args);
    // Bytes are handed over, and not copied.
    const transfer = value instanceof Uint8Array ? [value.buffer] : [];
    postMessage({ id, value }, { transfer });
  } catch (error) {
    postMessage({ id, error: explain(error) });
  }
}

/** @type {(error: unknown) => string} */
function explain(error) {
  // The core has panicked or run out of memory, and the trap's own message tells a visitor nothing.
  if (error instanceof WebAssembly.RuntimeError) {
    return 'it is damaged, or too large for this browser';
  }
  return error instanceof Error ? error.message : String(error);
}
