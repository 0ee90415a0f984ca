// The pool lives on the page, which passes jobs between Go's worker and the pool's. Go's worker
// cannot start them itself: in Firefox, `new Worker` inside a worker sometimes never returns.

import { type Bytes, buffersOf, type Job } from "./job.ts";
import { Pool, type Settle } from "./pool.ts";

/** Beyond this, the one Go thread cannot keep the workers fed. */
const maxWorkers = 12;

export const poolSize = (): number => Math.min(navigator.hardwareConcurrency || 2, maxWorkers);

interface Submitted {
  type: "kernel";
  id: number;
  job: Job;
  milliseconds: number;
  /** Present the first time that a job needs the module. */
  compiled: WebAssembly.Module | undefined;
}

interface Settled {
  type: "kernel";
  id: number;
  arrays: Bytes[] | undefined;
}

/** Takes the relay's messages, and keeps them from listeners that are added later. */
function intercept<T extends { type: "kernel" }>(from: EventTarget, take: (data: T) => void): void {
  from.addEventListener("message", (event) => {
    const { data } = event as MessageEvent<T>;
    if (data.type !== "kernel") return;
    event.stopImmediatePropagation();
    take(data);
  });
}

/** On the page: serves a worker's jobs from a pool. The returned function ends the pool. */
export function hostKernels(client: Worker, spawn: () => Worker): () => void {
  const pool = new Pool(spawn, poolSize());
  const modules = new Map<number, WebAssembly.Module>();
  intercept<Submitted>(client, ({ id, job, milliseconds, compiled }) => {
    if (compiled) modules.set(job.module, compiled);
    pool.submit(job, modules.get(job.module) as WebAssembly.Module, milliseconds, (arrays) => {
      const transfer = arrays?.map(({ buffer }) => buffer) ?? [];
      client.postMessage({ type: "kernel", id, arrays } satisfies Settled, transfer);
    });
  });
  return () => pool.close();
}

/** In Go's worker: the page's pool. */
export function remotePool(): Pick<Pool, "submit"> {
  const waiting = new Map<number, Settle>();
  const sent = new Set<number>();
  let id = 0;
  intercept<Settled>(self, ({ id, arrays }) => {
    const settle = waiting.get(id);
    waiting.delete(id);
    settle?.(arrays);
  });
  return {
    submit(job, module, milliseconds, settle) {
      waiting.set(++id, settle);
      const compiled = sent.has(job.module) ? undefined : module;
      sent.add(job.module);
      const message: Submitted = { type: "kernel", id, job, milliseconds, compiled };
      self.postMessage(message, { transfer: buffersOf(job) });
    },
  };
}
