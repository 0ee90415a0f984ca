// The paper's experiment, natively and then in a browser.
//
//   node bench/paper/run.mjs [--rows N] [--subset N] [--pairs N] [--only-match] [--browser NAME]...

import { spawn } from "node:child_process";
import { once } from "node:events";
import { parseArgs } from "node:util";
import { checkout } from "../../e2e/harness/index.mjs";
import { withProgram } from "./program.mjs";

const { browser: browsers, ...flags } = parseArgs({
  options: {
    rows: { type: "string" },
    subset: { type: "string" },
    pairs: { type: "string" },
    "only-match": { type: "boolean" },
    browser: { type: "string", multiple: true, default: ["chromium"] },
  },
}).values;
const args = Object.entries(flags).map(([name, value]) => `-${name}=${value}`);

const elapsed = (output) => Number(output.match(/elapsed in all: ([\d.]+) s/)[1]);

const child = spawn("go", ["run", "./bench/paper", ...args], {
  cwd: checkout(),
  stdio: ["ignore", "pipe", "inherit"],
});
let native = "";
child.stdout.on("data", (chunk) => {
  native += chunk;
  process.stdout.write(chunk);
});
const [status] = await once(child, "close");
if (status !== 0) process.exit(1);

for (const name of browsers) {
  await withProgram(name, "./bench/paper", {}, async ({ browser, run }) => {
    const output = await run(...args, "-only-match");
    const ratio = elapsed(output) / elapsed(native);
    console.log(`${output}  ${await browser.version()}: ${ratio.toFixed(2)} times native`);
  });
}
