// The two kinds of party, with one interface. outcome() gives `result`, the CSV of matches, or
// `error`; said() gives everything that the party has told its user about the connection.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { checkout, temporaryFolder } from "../harness/index.mjs";
import { until } from "./internet.mjs";

const read = (file) => readFile(file, "utf8").catch(() => undefined);

async function commandLine(t, machine, { site, file, relayOnly }) {
  const folder = await temporaryFolder(t);
  const [out, invitation] = [join(folder, "matches.csv"), join(folder, "invitation")];
  let said = "";
  let exited;
  const run = (...args) => {
    const flags = ["--signal", site.url, "--out", out, "--yes", ...(relayOnly ? ["--relay"] : [])];
    const child = machine.spawn(checkout("bin", "blindmatch"), ["match", file, ...flags, ...args], {
      env: { PATH: process.env.PATH, HOME: folder, SSL_CERT_FILE: site.certificate },
      stdio: ["ignore", "ignore", "pipe"],
    });
    child.stderr.on("data", (chunk) => {
      said += chunk;
    });
    exited = once(child, "close");
  };
  return {
    host() {
      run("--invite-file", invitation);
      return until("the invitation", async () => (await read(invitation))?.trim());
    },
    visit: (link) => run("--join", link),
    accept() {},
    said: () => said.replace(/\s+/g, " "),
    async outcome() {
      const [status] = await exited;
      return { result: await read(out), error: status === 0 ? undefined : this.said() };
    },
  };
}

async function browser(name, t, machine, { site, file, relayOnly }) {
  const child = machine.spawn(process.execPath, [checkout("e2e", "network", "tab.mjs")], {
    env: { ...process.env, TMPDIR: await temporaryFolder(t) }, // for the profile, which a kill leaves behind
    stdio: ["ignore", "inherit", "inherit", "ipc"],
  });
  const pending = [];
  child.on("message", ({ id, value, error }) =>
    error ? pending[id].reject(new Error(error)) : pending[id].resolve(value),
  );
  child.on("exit", () => {
    for (const { reject } of pending) reject(new Error(`${name} has ended`));
  });
  const call = (call, ...args) =>
    new Promise((resolve, reject) =>
      child.send({ id: pending.push({ resolve, reject }) - 1, call, args }),
    );

  await call(
    "start",
    name,
    name === "chromium" ? [`--ignore-certificate-errors-spki-list=${site.keyHash}`] : [],
  );
  return {
    async host() {
      await call("open", site.url, relayOnly);
      return call("host", file);
    },
    visit: (link) => call("open", link, relayOnly),
    accept: () => call("accept", file),
    ...Object.fromEntries(
      ["said", "outcome", "close", "hide", "show", "throttling", "remoteDetails"].map((name) => [
        name,
        () => call(name),
      ]),
    ),
  };
}

/** Starts a party of kind "cli", "chromium" or "firefox". It ends with its machine. */
export function startParty(t, kind, machine, options) {
  return kind === "cli" ? commandLine(t, machine, options) : browser(kind, t, machine, options);
}
