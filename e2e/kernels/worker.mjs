// Runs a Go test binary on the real worker pool. See gotest.mjs.

import "wasm-exec";
import { installKernels, serveKernels } from "../../js/src/kernels/index.ts";

/** What a pool worker does instead of its second job, by the name of the fault. */
const faults = {
  crash() {
    throw new Error("staged crash");
  },
  vanish: () => self.close(),
};

function serve(fault) {
  serveKernels();
  const work = self.onmessage;
  let jobs = 0;
  self.onmessage = (event) => (++jobs === 2 && faults[fault] ? faults[fault]() : work(event));
}

async function runTests({ data: { args, files } }) {
  globalThis.testFiles = files;
  let output = "";
  const decoder = new TextDecoder();
  globalThis.fs.writeSync = (_, bytes) => {
    output += decoder.decode(bytes, { stream: true });
    return bytes.length;
  };
  const go = new globalThis.Go();
  go.argv = ["test", ...args];
  go.exit = (status) => self.postMessage({ status, output });
  const wasm = await (await fetch("test.wasm")).arrayBuffer();
  await go.run((await WebAssembly.instantiate(wasm, go.importObject)).instance);
}

if (self.name.startsWith("kernel")) {
  serve(self.name.split(" ")[1]);
} else {
  installKernels();
  self.onmessage = (event) => runTests(event).catch(reportError);
}
