import { createReadStream } from "node:fs";
import { build } from "esbuild";
import { checkout, launch, openPage, serveStatic } from "../../e2e/harness/index.mjs";
import { checkKeys, eachRow, keyColumn } from "./lists.mjs";
import { cpuTime, watchTabMemory } from "./usage.mjs";

async function keysOf(file) {
  const keys = [];
  await eachRow(createReadStream(file), [keyColumn], (key) => keys.push(key));
  return keys;
}

/** Runs in the page: loads both parties, and leaves the timed part for later. */
async function setUp(serverKeys, clientKeys) {
  let steps = 0;
  const party = () => {
    const worker = new Worker("peer.js");
    return (step, ...args) =>
      new Promise((resolve, reject) => {
        worker.onerror = (event) => reject(new Error(event.message));
        worker.onmessage = ({ data }) => {
          steps += data.seconds;
          resolve(data.result);
        };
        worker.postMessage({ step, args });
      });
  };
  const [server, client] = [party(), party()];
  await Promise.all([server("load", serverKeys), client("load", clientKeys)]);
  globalThis.run = async () => {
    steps = 0;
    const start = performance.now();
    const [setup, request] = await Promise.all([
      server("setup", clientKeys.length),
      client("request"),
    ]);
    const response = await server("respond", request);
    const found = await client("intersect", setup, response);
    const wall = (performance.now() - start) / 1000;
    return { wall, steps, found, bytes: setup.length + request.length + response.length };
  };
}

/**
 * Intersects the lists with psi.js. It has every advantage: its keys are read and its wasm is
 * loaded beforehand, there is no network, only one side learns the result, and the two steps that
 * can overlap do.
 */
export async function runPeer(t, lists, name) {
  const { outputFiles } = await build({
    entryPoints: [checkout("bench", "dh", "peer-worker.mjs")],
    bundle: true,
    external: ["url"], // psi.js asks for it only under Node
    write: false,
  });
  const files = {
    "index.html": "<!doctype html><title>psi.js</title>",
    "peer.js": outputFiles[0].text,
  };
  const { url } = await serveStatic(t, lists.folder, { files });
  const browser = await launch(t, name);
  const peak = watchTabMemory(t, browser);
  const page = await openPage(t, browser, url);
  const [serverKeys, clientKeys] = await Promise.all(lists.files.map(keysOf));
  await page.evaluate(setUp, serverKeys, clientKeys);

  const before = cpuTime(browser.process().pid);
  const { found, ...run } = await page.evaluate(() => globalThis.run());
  const cpu = cpuTime(browser.process().pid) - before;
  const matches = checkKeys(
    lists,
    found.map((index) => clientKeys[index]),
  );
  return { ...run, cpu, matches, memory: peak() };
}
