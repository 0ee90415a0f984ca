// The worker pool beneath Go's internal/arith/pool. Go writes the kernels' WebAssembly at run
// time; pool workers run only that, on transferred buffers, so no COOP or COEP header is needed.

import { type Answer, type Bytes, type Job, type Request, runJob } from "./job.ts";
import { Pool } from "./pool.ts";

/** Beyond this, the one Go thread cannot keep the workers fed. */
const maxWorkers = 12;

/** A job as Go passes it: building objects across that boundary is slow. */
type JobArguments = [number, string, number, number, number, ...Bytes[]];

/** What Go finds at globalThis.blindmatchKernels. */
interface KernelHost {
  size: number;
  /** Returns the module's number, or why it does not compile. */
  compile(wasm: Bytes): number | string;
  /** Runs a job on this thread. */
  run(...job: JobArguments): Bytes;
  submit(
    id: number,
    milliseconds: number,
    done: (id: number, result?: Bytes) => void,
    ...job: JobArguments
  ): void;
  /** Frees a result now: Go would keep it alive until its next garbage collection. */
  release(result: Bytes): void;
}

function toJob([module, kernel, count, outSize, scratchSize, ...inputs]: JobArguments): Job {
  return { module, kernel, count, outSize, scratchSize, inputs };
}

function detach(arrays: Bytes[]): void {
  structuredClone(undefined, { transfer: arrays.map((bytes) => bytes.buffer) });
}

/** Offers a pool to the Go program that is about to start in this worker. */
export function installKernels(spawn: () => Worker): void {
  const size = Math.min(navigator.hardwareConcurrency || 2, maxWorkers);
  const pool = new Pool(spawn, size);
  const modules: { compiled: WebAssembly.Module; instance: WebAssembly.Instance }[] = [];
  const moduleOf = (job: Job): (typeof modules)[number] => {
    const module = modules[job.module];
    if (!module) throw new Error("unknown kernel module");
    return module;
  };
  const ownMemories = new WeakSet<ArrayBuffer>();

  const host: KernelHost = {
    size,
    compile(wasm) {
      try {
        const compiled = new WebAssembly.Module(wasm);
        return modules.push({ compiled, instance: new WebAssembly.Instance(compiled) }) - 1;
      } catch (error) {
        return String(error);
      }
    },
    run(...args) {
      const job = toJob(args);
      const result = runJob(moduleOf(job).instance, job);
      ownMemories.add(result.buffer);
      detach(job.inputs);
      return result;
    },
    submit(id, milliseconds, done, ...args) {
      const job = toJob(args);
      pool.submit(job, moduleOf(job).compiled, milliseconds, (result) => done(id, result));
    },
    release(result) {
      if (!ownMemories.has(result.buffer)) detach([result]);
    },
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
    const result = runJob(instance, job).slice();
    self.postMessage({ serial, result } satisfies Answer, { transfer: [result.buffer] });
  };
  // The error event tells the pool, which has the work done elsewhere.
  self.onmessageerror = () => {
    throw new Error("unreadable kernel job");
  };
}
