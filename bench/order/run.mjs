// An order comparison of 32-bit values on Paillier-2048, against the same steps on
// paillier-bigint in the same browser.
//
//   node bench/order/run.mjs [--pairs N] [--browser chromium|firefox]...

import assert from "node:assert/strict";
import { randomInt } from "node:crypto";
import { readFile } from "node:fs/promises";
import { parseArgs } from "node:util";
import { checkout, openPage } from "../../e2e/harness/index.mjs";
import { withProgram } from "../paper/program.mjs";

const { values: options } = parseArgs({
  options: {
    pairs: { type: "string", default: "3" },
    browser: { type: "string", multiple: true, default: ["chromium", "firefox"] },
  },
});
assert(options.pairs >= 1, "--pairs must be at least 1");

const pairs = Array.from({ length: Number(options.pairs) }, (_, i) => {
  const [low, high] = [randomInt(1, 2 ** 31), randomInt(2 ** 31, 2 ** 32)];
  return [i % 3 === 0 ? low : high, i % 3 === 2 ? low : high];
});
const verdicts = pairs.map(([x, y]) => ["less", "equal", "greater"][Math.sign(x - y) + 1]);

/** Checks a run's verdicts, and returns its mean milliseconds. */
function summarise({ key, comparisons }) {
  assert.deepEqual(
    comparisons.map(({ verdict }) => verdict),
    verdicts,
  );
  const mean = (step) => comparisons.reduce((sum, c) => sum + (c[step] ?? 0), 0) / pairs.length;
  const [table, answer, decrypt, fillers] = ["table", "answer", "decrypt", "fillers"].map(mean);
  return { key, table, answer, decrypt, total: table + answer + decrypt, fillers };
}

const files = {
  "peer.mjs": await readFile(checkout("bench", "order", "peer.mjs")),
  "paillier-bigint.js": await readFile(
    checkout("node_modules", "paillier-bigint", "dist", "bundle.esm.min.js"),
  ),
};

for (const name of options.browser) {
  await withProgram(name, "./bench/order", files, async ({ browser, url, run }) => {
    const ours = summarise(JSON.parse(await run(...pairs.flat().map(String))));
    const page = await openPage(null, browser, url);
    const cores = await page.evaluate(() => navigator.hardwareConcurrency);
    const peer = summarise(
      await page.evaluate(
        async (script, pairs) => (await import(script)).run(pairs),
        `${url}peer.mjs`,
        pairs,
      ),
    );

    const rounded = ({ fillers: _, ...times }) =>
      Object.fromEntries(Object.entries(times).map(([step, ms]) => [step, Math.round(ms)]));
    const ratio = (ms) => (ms / ours.total).toFixed(1);
    console.log(`\n${await browser.version()}: mean ms of ${pairs.length}; total is without key`);
    console.table({
      [`blindmatch, ${cores} cores`]: rounded(ours),
      "paillier-bigint, 1 core": rounded(peer),
    });
    console.log(`${ratio(peer.total)} times faster on the same steps`);
    console.log(`${ratio(peer.total - peer.fillers)} times if only the peer skips Bob's fillers`);
  });
}
