// Runs a Go command in a browser, on the worker that the kernels' tests use.

import { launch } from "../../e2e/harness/index.mjs";
import { runGoTests, serveGo } from "../../e2e/kernels/gotest.mjs";

/**
 * Builds `goPackage`, serves it with `files`, and calls `body` with the `browser`, the `url` and
 * `run(...args)`, which returns the command's output.
 */
export async function withProgram(browserName, goPackage, files, body) {
  const cleanups = [];
  const t = { after: (cleanup) => cleanups.unshift(cleanup) };
  try {
    const url = await serveGo(t, ["build"], goPackage, files);
    const browser = await launch(t, browserName);
    const run = async (...args) => {
      const { status, output } = await runGoTests(browser, url, { args });
      if (status !== 0) throw new Error(`${goPackage} failed in ${browserName}:\n${output}`);
      return output;
    };
    return await body({ browser, url, run });
  } finally {
    for (const cleanup of cleanups) await cleanup();
  }
}
