import type { Bytes } from "./job.ts";

const smallest = 1 << 12;
const maxKeptBytes = 1 << 25;

/**
 * Buffers that go to a worker and come back to be used again. A new one costs a page fault for
 * every 4 KiB, which is far more than copying into it.
 */
export class Buffers {
  /** By size, which is a power of two. */
  readonly #free = new Map<number, ArrayBuffer[]>();
  #keptBytes = 0;

  /** Returns an array with arbitrary contents, alone on its buffer. */
  take(length: number): Bytes {
    let size = smallest;
    while (size < length) size *= 2;
    const kept = this.#free.get(size)?.pop();
    if (kept) this.#keptBytes -= size;
    return new Uint8Array(kept ?? new ArrayBuffer(size), 0, length);
  }

  give({ buffer }: Bytes): void {
    const size = buffer.byteLength;
    if (this.#keptBytes + size > maxKeptBytes) return;
    this.#keptBytes += size;
    const free = this.#free.get(size);
    if (free) free.push(buffer);
    else this.#free.set(size, [buffer]);
  }
}
