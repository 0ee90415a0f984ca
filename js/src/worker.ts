// The one worker script. Under the name "kernel" it does arithmetic for another worker. Otherwise
// it runs the Go program that its first message names.

import { runGo } from "./go.ts";
import { installKernels, serveKernels } from "./kernels/index.ts";

if (self.name === "kernel") {
  serveKernels();
} else {
  installKernels();
  runGo();
}
