// Runs a Go command in a browser, on the worker that the kernels' tests use.

import { execFileSync } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { build } from "esbuild";
import { checkout, launch, serveStatic, temporaryFolder } from "../../e2e/harness/index.mjs";
import { runGoTests } from "../../e2e/kernels/gotest.mjs";

function go(...args) {
  const env = { ...process.env, GOOS: "js", GOARCH: "wasm" };
  return execFileSync("go", args, { cwd: checkout(), env, encoding: "utf8" }).trim();
}

/**
 * Builds `goPackage`, serves it with `files`, and calls `body` with the `browser`, the `url` and
 * `run(...args)`, which returns the command's output.
 */
export async function withProgram(browserName, goPackage, files, body) {
  const cleanups = [];
  const t = { after: (cleanup) => cleanups.unshift(cleanup) };
  try {
    const folder = await temporaryFolder(t);
    go("build", "-trimpath", "-o", join(folder, "test.wasm"), goPackage);
    await build({
      entryPoints: [checkout("e2e", "kernels", "worker.mjs")],
      alias: { "wasm-exec": join(go("env", "GOROOT"), "lib", "wasm", "wasm_exec.js") },
      bundle: true,
      format: "esm",
      outfile: join(folder, "worker.js"),
    });
    await writeFile(join(folder, "index.html"), "<!doctype html><title>Benchmark</title>");
    const { url } = await serveStatic(t, folder, { files });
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
