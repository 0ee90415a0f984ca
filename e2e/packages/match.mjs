// One match between Chromium and a packaged command line, through a packaged server. It is a
// program of its own so that it can run cut off from the network, which installing cannot.
//
// Usage: node match.mjs embedded|static|app PROGRAMS [SITE]

import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { clinicA, clinicB, start, succeeds } from "../cli/party.mjs";
import { hostOnPage, launch, openPage, resultCount, serveStatic } from "../harness/index.mjs";

const [kind, programs, site] = process.argv.slice(2);
const cleanups = [];
const t = { after: (cleanup) => cleanups.push(cleanup) };

async function startPackagedSignal() {
  const server = spawn(join(programs, "signal"), ["--listen", "127.0.0.1:0"]);
  t.after(() => server.kill("SIGKILL"));
  const [line] = await once(server.stdout, "data");
  return { url: String(line).match(/http:\S+/)[0] };
}

async function shown(page, id) {
  const element = await page.waitForSelector(`#${id}:not(:empty)`);
  return element.evaluate((output) => output.textContent);
}

async function hostOnApp(page) {
  await page.waitForSelector("[data-ready]");
  await (await page.$("input")).uploadFile(clinicA);
  return shown(page, "link");
}

try {
  const signal = await startPackagedSignal();
  let url = signal.url;
  if (kind !== "embedded") {
    const files = { "config.json": JSON.stringify({ signal: signal.url }) };
    url = (await serveStatic(t, site, { base: "/tools/match/", files })).url;
  }
  const isApp = kind === "app";
  const page = await openPage(t, await launch(t), isApp ? `${url}?server=${signal.url}` : url);
  const link = await (isApp ? hostOnApp(page) : hostOnPage(page, clinicA));
  const program = join(programs, "blindmatch");
  const guest = await succeeds(start(t, ["match", clinicB, "--join", link, "--yes"], { program }));
  const count = isApp ? Number(await shown(page, "result")) : await resultCount(page);
  console.log(JSON.stringify({ page: count, command: guest.matched }));
} finally {
  while (cleanups.length > 0) await cleanups.shift()();
}
