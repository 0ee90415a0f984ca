import { batch, signal } from "@preact/signals";

/** The outcome of the latest of a series of jobs. Starting one abandons the one before. */
export class Task<T> {
  /** The last outcome stays while the next job runs, so that the screen does not flicker. */
  readonly result = signal<T | undefined>(undefined);
  readonly error = signal<unknown>(undefined);
  readonly pending = signal(false);
  #controller = new AbortController();
  #job: Promise<void> = Promise.resolve();
  readonly #release: (result: T) => void;

  /** `release` is given each result once it is no longer the current one. */
  constructor(release: (result: T) => void = () => {}) {
    this.#release = release;
  }

  start(job: (signal: AbortSignal) => Promise<T>): void {
    this.#controller.abort();
    this.#controller = new AbortController();
    const { signal } = this.#controller;
    this.pending.value = true;
    this.#job = job(signal).then(
      (result) => (signal.aborted ? this.#release(result) : this.#settle(result, undefined)),
      (error) => (signal.aborted ? undefined : this.#settle(undefined, error)),
    );
  }

  clear(): void {
    this.#controller.abort();
    this.#settle(undefined, undefined);
  }

  /** Waits for the running job, and for any that replaces it meanwhile. */
  async settled(): Promise<void> {
    while (this.pending.peek()) await this.#job;
  }

  #settle(result: T | undefined, error: unknown): void {
    const old = this.result.peek();
    batch(() => {
      this.result.value = result;
      this.error.value = error;
      this.pending.value = false;
    });
    if (old !== undefined) this.#release(old);
  }
}
