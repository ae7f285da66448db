// Calls into a worker that runs www/workers/serve.js.

/** @typedef {(share: number) => void} Progress */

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
