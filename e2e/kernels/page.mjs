// Starts worker.mjs and hosts its pool. See gotest.mjs.

import { hostKernels } from "../../js/src/kernels/relay.ts";

globalThis.runGo = ({ args, files, fault }) =>
  new Promise((resolve, reject) => {
    let spawned = 0;
    const worker = new Worker("worker.js", { type: "module" });
    hostKernels(worker, () => {
      spawned++;
      // Every worker crashes, but only the first vanishes: each costs a wait.
      const name = fault === "vanish" && spawned > 1 ? "kernel" : `kernel ${fault}`;
      return new Worker(fault === "missing" ? "absent.js" : "worker.js", { type: "module", name });
    });
    worker.onmessage = ({ data }) => resolve({ ...data, spawned });
    worker.onerror = (event) => reject(new Error(event.message));
    worker.postMessage({ args, files });
  });
