// Usage: scripts/isolated node bench/results.mjs [ROWS]
//
// Matches two lists in two Chromium instances through the library, every row matching, and then
// times what a user does with the result. Run `make build` first.

import assert from "node:assert/strict";
import { launch, openLibrary, serveLibrary, startSignal } from "../e2e/harness/index.mjs";
import { cpuTime, watchTabMemory } from "./dh/usage.mjs";

const rows = Number(process.argv[2] ?? 1_000_000);
const cleanUps = [];
const t = { after: (f) => cleanUps.push(f) };

function makeFile(rows) {
  const parts = ["email,given name,surname,date of birth,town\n"];
  for (let start = 0; start < rows; start += 10_000) {
    let text = "";
    for (let i = start; i < Math.min(rows, start + 10_000); i++) {
      text += `person${i}@example.org,Émile,Okoro,19${10 + (i % 90)}-03-27,Springfield\n`;
    }
    parts.push(new Blob([text]));
  }
  globalThis.file = new File(parts, "synthetic.csv");
}

try {
  const [signal, site, ...browsers] = await Promise.all([
    startSignal(t),
    serveLibrary(t),
    launch(t),
    launch(t),
  ]);
  const [host, guest] = await Promise.all(browsers.map((b) => openLibrary(t, b, site.url)));
  for (const tab of [host, guest]) await tab.evaluate(makeFile, rows);
  await host.evaluate(() => {
    globalThis.longest = 0;
    new PerformanceObserver((tasks) => {
      longest = Math.max(longest, ...tasks.getEntries().map(({ duration }) => duration));
    }).observe({ type: "longtask" });
  });

  const peaks = browsers.map((browser) => watchTabMemory(t, browser));
  const { pid } = browsers[0].process();
  async function step(name, work) {
    const [began, used] = [performance.now(), cpuTime(pid)];
    const value = await work();
    const figures = [
      `${((performance.now() - began) / 1000).toFixed(2)} s`,
      `${(cpuTime(pid) - used).toFixed(2)} s CPU`,
      `peak ${peaks.map((peak) => Math.round(peak() / 1e6)).join(" and ")} MB`,
      `longest task ${await host.evaluate(() => longest || "under 50")} ms`,
    ];
    console.log(`${name.padEnd(16)}${figures.join(", ")}`);
    return value;
  }
  const page = (query) => host.evaluate((query) => result.matches.page(query), query);
  const save = (format) => host.evaluate(async (f) => (await result.matches[f]()).size, format);

  await step("open", () =>
    host.evaluate(async () => {
      globalThis.list = await blindmatch.open(file);
    }),
  );
  await step("review", () => host.evaluate(() => blindmatch.review({}, { list })));
  await step("match", async () => {
    await host.exposeFunction("invite", (link) =>
      guest.evaluate(
        async (link, server) => {
          const list = await blindmatch.open(file);
          await blindmatch.join(link, { server, consent: () => ({ list }) });
        },
        link,
        signal.url,
      ),
    );
    await host.evaluate(async (server) => {
      const options = {
        server,
        terms: { rules: ["email"] },
        onInvite: ([{ link }]) => invite(link),
      };
      globalThis.result = await blindmatch.host(list, options);
    }, signal.url);
  });
  assert.equal((await step("first page", () => page({}))).total, rows);
  assert.equal((await step("last page", () => page({ offset: rows - 1 }))).rows.length, 1);
  await step("middle page", () => page({ offset: rows >> 1 }));
  await step("search", () => page({ search: "PERSON777" }));
  assert.equal((await step("longer search", () => page({ search: "PERSON777@" }))).total, 1);
  await step("CSV", () => save("csv"));
  await step("XLSX", () => save("xlsx"));
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
