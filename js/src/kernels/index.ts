// The worker pool beneath Go's internal/arith/pool. Go writes the kernels' WebAssembly at run
// time; pool workers run only that, on transferred buffers, so no COOP or COEP header is needed.

import { Buffers } from "./buffers.ts";
import { type Answer, type Bytes, buffersOf, type Job, type Request, runJob } from "./job.ts";
import { poolSize, remotePool } from "./relay.ts";

/** A job as Go passes it: building objects across that boundary is slow. */
type JobArguments = [number, string, number, number, ...Job["arrays"]];

/** What Go finds at globalThis.blindmatchKernels. */
interface KernelHost {
  size: number;
  /** Returns the module's number, or why it does not compile. */
  compile(wasm: Bytes): number | string;
  /** Lends an array for one job. The job returns its inputs, and `release` its results. */
  array(length: number): Bytes;
  release(results: Bytes): void;
  /** Runs a job on this thread. */
  run(...job: JobArguments): void;
  /** Gives a job to a worker. `done` gets the results, or nothing if the worker failed. */
  submit(
    id: number,
    milliseconds: number,
    done: (id: number, results?: Bytes) => void,
    ...job: JobArguments
  ): void;
}

function toJob([module, kernel, count, scratchSize, ...arrays]: JobArguments): Job {
  return { module, kernel, count, scratchSize, arrays };
}

/** Offers the page's pool to the Go program that is about to start in this worker. */
export function installKernels(): void {
  const pool = remotePool();
  const modules: { compiled: WebAssembly.Module; instance: WebAssembly.Instance }[] = [];
  const moduleOf = (job: Job): (typeof modules)[number] => {
    const module = modules[job.module];
    if (!module) throw new Error("unknown kernel module");
    return module;
  };
  const buffers = new Buffers();

  const host: KernelHost = {
    size: poolSize(),
    compile(wasm) {
      try {
        const compiled = new WebAssembly.Module(wasm);
        return modules.push({ compiled, instance: new WebAssembly.Instance(compiled) }) - 1;
      } catch (error) {
        return String(error);
      }
    },
    array: (length) => buffers.take(length),
    run(...args) {
      const job = toJob(args);
      runJob(moduleOf(job).instance, job);
      for (const input of job.arrays.slice(1)) buffers.give(input);
    },
    submit(id, milliseconds, done, ...args) {
      const job = toJob(args);
      pool.submit(job, moduleOf(job).compiled, milliseconds, ([results, ...inputs] = []) => {
        for (const input of inputs) buffers.give(input);
        done(id, results);
      });
    },
    release: (results) => buffers.give(results),
  };
  Object.assign(globalThis, { blindmatchKernels: host });
}

/** Makes this worker a member of the pool. Call it before the script first awaits anything. */
export function serveKernels(): void {
  const instances = new Map<number, WebAssembly.Instance>();
  self.onmessage = ({ data: { serial, job, compiled } }: MessageEvent<Request>) => {
    if (compiled) instances.set(job.module, new WebAssembly.Instance(compiled));
    const instance = instances.get(job.module);
    if (!instance) throw new Error("unknown kernel module");
    runJob(instance, job);
    self.postMessage({ serial, arrays: job.arrays } satisfies Answer, { transfer: buffersOf(job) });
  };
  // The error event tells the pool, which has the work done elsewhere.
  self.onmessageerror = () => {
    throw new Error("unreadable kernel job");
  };
}
