// Runs the command line as one party, and compares what the parties got.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { checkout, temporaryFolder } from "../harness/index.mjs";

export const clinicA = checkout("examples", "data", "clinic-a.csv");
export const clinicB = checkout("examples", "data", "clinic-b.csv");

/**
 * Starts blindmatch with --json and no terminal. `input` is its standard input, which otherwise
 * stays open, and `wrap` is a command that runs it. It returns the `process`, `says(pattern)`,
 * which waits for that on standard error, and `done`, a promise of { code, json, stderr }.
 */
export function start(t, args, { input, wrap = [], program = checkout("bin", "blindmatch") } = {}) {
  const [command, ...rest] = [...wrap, program, ...args, "--json"];
  const env = { ...process.env, BLINDMATCH_SIGNAL: "" };
  const child = spawn(command, rest, { env, detached: true });
  t.after(() => child.kill("SIGKILL"));
  child.stdin.on("error", () => {}); // it need not read its input
  if (input !== undefined) child.stdin.end(input);

  const output = { stdout: "", stderr: "" };
  for (const name of Object.keys(output)) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const done = once(child, "close").then(([code]) => ({
    code,
    json: output.stdout && JSON.parse(output.stdout),
    stderr: output.stderr,
  }));
  const says = async (pattern) => {
    while (!pattern.test(output.stderr)) {
      const ended = await Promise.race([once(child.stderr, "data").then(() => false), done]);
      if (ended) assert.match(output.stderr, pattern);
    }
  };
  return { process: child, says, done };
}

/** Starts a host, and adds its `links`. */
export async function invite(t, signal, args, options) {
  const file = join(await temporaryFolder(t), "links");
  const host = start(t, [...args, "--signal", signal.url, "--invite-file", file], options);
  await host.says(/Waiting/);
  return { ...host, links: (await readFile(file, "utf8")).trim().split("\n") };
}

/** Waits for a party to succeed, and returns its JSON. */
export async function succeeds(party) {
  const { code, json, stderr } = await party.done;
  assert.equal(code, 0, stderr);
  return json;
}

/** Waits for a party to fail with exit code 1 and a matching message, and returns its JSON. */
export async function fails(party, pattern) {
  const { code, json, stderr } = await party.done;
  assert.equal(code, 1, stderr);
  assert.match(json.error, pattern);
  return json;
}

export const text = (path) => readFile(path, "utf8");

/** Runs `try`, and returns each party's result file. */
export async function tried(t, files, args = []) {
  const out = await temporaryFolder(t);
  await succeeds(start(t, ["try", ...files, ...args, "--out", out]));
  return Promise.all(files.map((_, i) => text(join(out, `${i + 1}.csv`))));
}

/**
 * Asserts that two runs gave each party the same lines, and paired them alike. Match ids differ
 * from run to run, so they are renumbered in the order in which they first appear.
 */
export function assertSameRows(results, expected) {
  const renumber = (files) => {
    const ids = new Map();
    const number = (id) => ids.get(id) ?? ids.set(id, ids.size + 1).get(id);
    return files.map((csv) => csv.replace(/^\d+(?=,)/gm, number).split(/\r?\n/));
  };
  assert.match(expected[0], /^\d+,/m, "the reference has no match");
  assert.deepEqual(renumber(results), renumber(expected));
}
