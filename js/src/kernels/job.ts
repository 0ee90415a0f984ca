/** One call of a kernel. Its arrays own their buffers, so that they can be transferred. */
export interface Job {
  module: number;
  kernel: string;
  count: number;
  scratchSize: number;
  /** Room for the results, the shared data, then each operand. */
  arrays: [Bytes, Bytes, ...Bytes[]];
}

export type Bytes = Uint8Array<ArrayBuffer>;

/** What a pool worker is sent. It answers every request, in order. */
export interface Request {
  serial: number;
  job: Job;
  /** Present the first time that this worker needs the module. */
  compiled?: WebAssembly.Module;
}

export interface Answer {
  serial: number;
  /** The job's arrays, on their way back. */
  arrays: Bytes[];
}

const pageSize = 65536;

export const buffersOf = (job: Job): ArrayBuffer[] => job.arrays.map(({ buffer }) => buffer);

/** Lays a job out in the instance's memory and runs it, by the convention of Go's emit.Kernel. */
export function runJob(instance: WebAssembly.Instance, job: Job): void {
  const [results, ...inputs] = job.arrays;
  const memory = instance.exports.memory as WebAssembly.Memory;
  let end: number = (instance.exports.heap as WebAssembly.Global).value;
  const reserve = (size: number): number => {
    const address = Math.ceil(end / 64) * 64;
    end = address + size;
    return address;
  };
  const placed = inputs.map((bytes) => ({ bytes, address: reserve(bytes.length) }));
  const scratch = reserve(job.scratchSize);
  const out = reserve(results.length);
  // The margin lets a kernel read whole words at the end of an operand.
  const missing = end + 64 - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / pageSize));

  const heap = new Uint8Array(memory.buffer);
  for (const { bytes, address } of placed) heap.set(bytes, address);
  const [shared, ...operands] = placed.map(({ address }) => address);
  const kernel = instance.exports[job.kernel] as (...args: unknown[]) => void;
  kernel(job.count, out, shared, scratch, ...operands);
  results.set(heap.subarray(out, out + results.length));
}
