// The command line against itself, through bin/signal and real WebRTC.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { strToU8, zipSync } from "fflate";
import {
  assertSameRows,
  clinicA,
  clinicB,
  fails,
  invite,
  start,
  succeeds,
  text,
  tried,
} from "./cli/party.mjs";
import { febrl, startSignal, temporaryFolder } from "./harness/index.mjs";

async function pair(t, files, flags) {
  const [signal, folder] = await Promise.all([startSignal(t), temporaryFolder(t)]);
  const [a, b] = [join(folder, "a.csv"), join(folder, "b.csv")];
  const host = await invite(t, signal, ["match", files[0], ...flags, "--out", a]);
  const guest = start(t, ["match", files[1], "--join", host.links[0], "--yes", "--out", b]);
  const answers = await Promise.all([succeeds(host), succeeds(guest)]);
  assert.equal(answers[0].transcript, answers[1].transcript);
  assertSameRows([await text(a), await text(b)], await tried(t, files, flags));
  return answers.map((answer) => answer.matched);
}

test("two command lines get the rows of try", async (t) => {
  assert.deepEqual(await pair(t, [clinicA, clinicB], ["--share", "id"]), [120, 120]);
});

test("two command lines match FEBRL", { skip: febrl.skip }, async (t) => {
  assert.deepEqual(await pair(t, [febrl.a, febrl.b], ["--on", "soc_sec_id"]), [4561, 4561]);
});

test("Ctrl-C tells the partner, and leaves no file", async (t) => {
  const [signal, folder] = await Promise.all([startSignal(t), temporaryFolder(t)]);
  for (const [quitter, name] of ["the host", "the guest"].entries()) {
    const slow = ["--on", "ssn", "--engine", "tables", "--scheme", "paillier"];
    const host = await invite(t, signal, ["match", clinicA, ...slow, "--out", join(folder, "a")]);
    const guest = start(t, ["match", clinicB, "--join", host.links[0], "-y", "-o", `${folder}/b`]);
    await host.says(/has accepted/);
    const parties = [host, guest];
    parties[quitter].process.kill("SIGINT");
    await fails(parties[quitter], /interrupted/);
    await fails(parties[1 - quitter], new RegExp(`${name} cancelled the run`));
  }
  assert.deepEqual(await readdir(folder), []);
});

test("a guest at the question learns that the host has gone", async (t) => {
  const host = await invite(t, await startSignal(t), ["match", clinicA]);
  const guest = start(t, ["match", clinicB, "--join", host.links[0]]);
  await guest.says(/Accept these terms/);
  host.process.kill("SIGTERM");
  await fails(guest, /the host cancelled/);
});

test("a party that drops out is named to the others", async (t) => {
  const host = await invite(t, await startSignal(t), ["match", clinicA, "--parties", "4"]);
  const [first, second] = host.links
    .slice(0, 2)
    .map((link) => start(t, ["match", clinicB, "--join", link, "--yes"]));
  await host.says(/Guest 1 has accepted/);
  await host.says(/Guest 2 has accepted/);
  second.process.kill("SIGINT");
  for (const other of [host, first]) assert.equal((await fails(other, /guest 2/)).party, 2);
});

test("data on standard input is not taken for consent", async (t) => {
  const link = "http://127.0.0.1:1/#12345678-acorn-acorn-acorn-acorn";
  const { code, json } = await start(t, ["compare", "-", "--join", link], { input: "y\n" }).done;
  assert.equal(code, 2);
  assert.match(json.error, /no terminal.*--yes/);
});

const canMount = spawnSync("unshare", ["--mount", "true"]).status === 0;

test("a full disk leaves no partial result, and the partner keeps its own", {
  skip: !canMount && "mounting a small file system needs root on Linux",
}, async (t) => {
  const [signal, disk, notes] = await Promise.all([
    startSignal(t),
    temporaryFolder(t),
    temporaryFolder(t),
  ]);
  const script = `disk=$1 listing=$2; shift 2; mount -t tmpfs -o size=8k tmpfs "$disk" || exit 9
      echo earlier > "$disk/out.csv"; "$@"; code=$?
      { ls -A "$disk"; cat "$disk/out.csv"; } > "$listing"; exit $code`;
  const wrap = ["unshare", "--mount", "sh", "-c", script, "sh", disk, join(notes, "listing")];
  const host = await invite(t, signal, ["match", clinicA, "-o", `${disk}/out.csv`], { wrap });
  const guest = start(t, ["match", clinicB, "--join", host.links[0], "--yes"]);
  await fails(host, /rows were not saved: cannot write .*out.csv: no space left/);
  assert.equal(await text(join(notes, "listing")), "out.csv\nearlier\n");
  assert.equal((await succeeds(guest)).matched, 120);
});

function workbookOf(rows) {
  const office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
  const relation = (type, target) =>
    `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
      <Relationship Id="r1" Type="${office}/${type}" Target="${target}"/></Relationships>`;
  const parts = {
    "_rels/.rels": relation("officeDocument", "xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels": relation("worksheet", "worksheets/sheet1.xml"),
    "xl/workbook.xml": `<workbook ${main} xmlns:r="${office}">
      <sheets><sheet name="List" sheetId="1" r:id="r1"/></sheets></workbook>`,
    "xl/worksheets/sheet1.xml": `<worksheet ${main}><sheetData>${rows}</sheetData></worksheet>`,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([k, xml]) => [k, strToU8(xml)])));
}

test("files over the limits are refused under a memory cap", {
  skip: process.platform !== "linux" && "only Linux enforces ulimit -d on mapped memory",
}, async (t) => {
  const folder = await temporaryFolder(t);
  const wrap = ["sh", "-c", 'ulimit -d 400000 && exec "$@"', "sh"];
  const cases = {
    "cell.csv": [`id,note\n1,${"x".repeat(2 << 20)}\n`, /cell/],
    "columns.csv": [`${"a,".repeat(20_000)}\n`.repeat(3), /columns/],
    "quote.csv": [`id,note\n1,"${"never closed\n".repeat(1 << 20)}`, /quote/],
    "bomb.xlsx": [workbookOf("<row/>".repeat(3 << 20)), /unpacks to more than/],
  };
  for (const [name, [content, cause]] of Object.entries(cases)) {
    await writeFile(join(folder, name), content);
    const refusal = await fails(start(t, ["inspect", join(folder, name)], { wrap }), cause);
    assert.equal(refusal.code, "input");
  }

  const endless = ["sh", "-c", `ulimit -d 400000 && yes | tr -d '\\n' | "$@"`, "sh"];
  await fails(start(t, ["inspect", "-"], { wrap: endless }), /cell|row/);
  const input = await readFile(clinicA);
  assert.equal((await succeeds(start(t, ["inspect", "-"], { wrap, input }))).rows, 300);
});
