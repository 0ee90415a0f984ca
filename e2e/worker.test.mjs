// A static host for the site, and the Worker for signaling: no machine of one's own.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { promisify } from "node:util";
import {
  checkout,
  downloadMatches,
  hostOnPage,
  joinOnPage,
  launch,
  openPage,
  resultCount,
  serveStatic,
  temporaryFolder,
} from "./harness/index.mjs";

/** Builds the Worker, runs it on workerd with the given variables, and returns its URL. */
async function startWorker(t, ...variables) {
  const dist = await temporaryFolder(t);
  await promisify(execFile)(process.execPath, [checkout("cloudflare", "build.mjs"), dist]);
  const args = [checkout("cloudflare", "serve.mjs"), "--port=0", "--dist", dist, ...variables];
  const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "exit");
  t.after(() => child.kill("SIGINT") && exited);
  const [line] = await Promise.race([once(createInterface(child.stdout), "line"), exited]);
  assert.match(String(line), /^Listening on /);
  return line.slice("Listening on ".length);
}

const email = (n) => `synthetic${n}@example.org`;
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);

test("two browsers complete a match through the Worker", async (t) => {
  const files = {};
  const site = await serveStatic(t, checkout("site", "dist"), { base: "/match/", files });
  const signal = await startWorker(t, `ALLOW_ORIGINS=${site.url}`);
  files["config.json"] = JSON.stringify({ signal });

  const folder = await temporaryFolder(t);
  const [a, b] = [join(folder, "a.csv"), join(folder, "b.csv")];
  await writeFile(a, ["email", ...range(0, 200).map(email)].join("\n"));
  await writeFile(b, ["email", ...range(140, 300).map(email)].join("\n"));

  const [first, second] = await Promise.all([launch(t), launch(t)]);
  const host = await openPage(t, first, site.url);
  const guest = await openPage(t, second, await hostOnPage(host, a));
  await joinOnPage(guest, b);

  for (const page of [host, guest]) {
    assert.equal(await resultCount(page), 60);
    const matched = (await downloadMatches(page)).match(/synthetic\d+@example\.org/g);
    assert.deepEqual(matched.sort(), range(140, 200).map(email));
  }
  assert(!site.requests.some(({ path }) => path.includes("/api/")), "signaling went to the site");
});
