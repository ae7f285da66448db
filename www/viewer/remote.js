// Calls into a worker that runs www/workers/serve.js.

/** @typedef {(share: number) => void} Progress */

/**
 * A worker cannot start from a script of another origin, such as a CDN's, but it can import one.
 * @param {string} name Of a script in www/workers.
 * @returns {Worker | undefined} Nothing on our own origin, where the caller names the script in a way that bundlers see.
 */
export function foreignWorker(name) {
  const here = new URL(import.meta.url);
  if (here.origin === location.origin) return undefined;
  const source = `import ${JSON.stringify(new URL(`../workers/${name}`, here))};`;
  const script = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  const worker = new Worker(script, { type: 'module' });
  URL.revokeObjectURL(script);
  return worker;
}

export class Remote {
  #worker;
  #next = 0;
  /** @type {Map<number, { resolve: (value: any) => void, reject: (error: Error) => void, progress?: Progress }>} */
  #calls = new Map();
  /** @type {Error | undefined} */
  #ending;

  /** @param {Worker} worker */
  constructor(worker) {
    this.#worker = worker;
    worker.onerror = () => this.close(new Error('a worker could not be started'));
    worker.onmessage = ({ data: { id, share, value, error } }) => {
      const call = this.#calls.get(id);
      if (share !== undefined) return call?.progress?.(share);
      this.#calls.delete(id);
      if (error === undefined) call?.resolve(value);
      else call?.reject(new Error(error));
    };
  }

  /** @type {(name: string, args: unknown[], progress?: Progress) => Promise<any>} */
  call(name, args, progress) {
    return new Promise((resolve, reject) => {
      if (this.#ending) return reject(this.#ending);
      this.#calls.set(this.#next, { resolve, reject, progress });
      this.#worker.postMessage({ id: this.#next++, name, args });
    });
  }

  /** Stops the worker at once, whatever it is doing. */
  close(/** @type {Error} */ reason = new DOMException('cancelled', 'AbortError')) {
    this.#ending = reason;
    this.#worker.terminate();
    this.#calls.forEach(({ reject }) => reject(reason));
    this.#calls.clear();
  }
}
