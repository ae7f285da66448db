// Tells when the GPU has finished its work, on either back end.

/** @import { Screen } from '../pkg/viewer.js' */

/** How often a GPU that does not report by itself is asked. */
const POLL_MS = 6;

/**
 * Firefox only looks at WebGPU's progress every 100 ms, or when it is given more work:
 * https://bugzilla.mozilla.org/show_bug.cgi?id=1870699
 */
const needsNudging = () => navigator.userAgent.includes('Firefox/');

export class GpuProgress {
  #screen;
  #context;
  #isClosed = false;
  /** How many calls wait for WebGPU's report. */
  #waiting = 0;
  #nudgeTimer = 0;

  /**
   * @param {Screen} screen
   * @param {WebGL2RenderingContext | null} context The screen's, if it draws with WebGL2.
   */
  constructor(screen, context) {
    this.#screen = screen;
    this.#context = context;
  }

  /** @returns {Promise<void>} Resolves when all that has been drawn so far is done, or lost. */
  async finished() {
    if (this.#isClosed) return;
    await (this.#context ? this.#passFence(this.#context) : this.#awaitReport());
  }

  /** Call it before the screen is freed. */
  close() {
    this.#isClosed = true;
    clearInterval(this.#nudgeTimer);
  }

  async #awaitReport() {
    if (this.#waiting === 0 && needsNudging()) {
      this.#nudgeTimer = setInterval(() => this.#screen.nudge(), POLL_MS);
    }
    this.#waiting += 1;
    await this.#screen.finished();
    this.#waiting -= 1;
    if (this.#waiting === 0) clearInterval(this.#nudgeTimer);
  }

  /** @param {WebGL2RenderingContext} gl */
  async #passFence(gl) {
    // A lost context makes no fence, and has no status for one that it made before.
    const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    if (!fence) return;
    gl.flush();
    do {
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    } while (!this.#isClosed && gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.UNSIGNALED);
    if (!this.#isClosed) gl.deleteSync(fence);
  }
}
