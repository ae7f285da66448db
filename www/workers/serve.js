// The worker's end of www/viewer/remote.js.

/**
 * Answers calls one at a time, in order. Each function gets a way to report progress, then the caller's arguments.
 * @param {Record<string, (progress: (share: number) => void, ...args: any[]) => unknown>} functions
 */
export function serve(functions) {
  let queue = Promise.resolve();
  self.onmessage = ({ data: { id, name, args } }) => {
    queue = queue.then(async () => {
      try {
        const value = await functions[name]((share) => postMessage({ id, share }), ...args);
        postMessage({ id, value }, { transfer: value instanceof Uint8Array ? [value.buffer] : [] });
      } catch (error) {
        const isTrap = error instanceof WebAssembly.RuntimeError;
        postMessage({
          id,
          error: isTrap
            ? 'it is damaged, or too large for this browser'
            : String(error instanceof Error ? error.message : error),
        });
      }
    });
  };
}
