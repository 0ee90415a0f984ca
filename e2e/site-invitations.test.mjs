import assert from "node:assert/strict";
import { test } from "node:test";
import scan from "jsqr";
import {
  byTestId,
  downloadMatches,
  hostOnPage,
  joinOnPage,
  openPage,
  resultCount,
} from "./harness/index.mjs";
import { people, writeFiles } from "./site/data.mjs";
import {
  errorOf,
  linkOf,
  misspelt,
  pair,
  paste,
  pick,
  press,
  sees,
  sharedStage,
  textOf,
  type,
  upload,
  warnsBeforeClose,
} from "./site/user.mjs";

const stage = sharedStage();
const lists = (t) => writeFiles(t, { "a.csv": people(0, 30), "b.csv": people(20, 60) });

async function readQrCode(page) {
  const size = 300;
  const pixels = await page.$eval(
    ".qr",
    (svg, size) => {
      const context = new OffscreenCanvas(size, size).getContext("2d");
      const scale = size / svg.viewBox.baseVal.width;
      context.fillStyle = "white";
      context.fillRect(0, 0, size, size);
      context.scale(scale, scale);
      context.fillStyle = "black";
      context.fill(new Path2D(svg.querySelector("path").getAttribute("d")));
      return context.getImageData(0, 0, size, size).data.join();
    },
    size,
  );
  return scan(Uint8ClampedArray.from(pixels.split(",")), size, size)?.data;
}

test("a wrong code is told to both sides, and the spoken code then works", async (t) => {
  const [a, b] = await lists(t);
  const host = await openPage(t, stage.browsers[0], stage.url);
  const link = await hostOnPage(host, a);
  assert.equal(await readQrCode(host), link);

  const guest = await openPage(t, stage.browsers[1], misspelt(link));
  assert.equal(await errorOf(guest), "wrong-code");
  assert.equal(await guest.evaluate(() => location.hash), "");
  await sees(host, "wrong code", ".invitation");

  await type(guest, "Code or link", (await textOf(host, ".spoken")).toUpperCase());
  await press(guest, "See the invitation");
  await sees(guest, "Connected directly");
  await joinOnPage(guest, b);
  assert.deepEqual([await resultCount(host), await resultCount(guest)], [10, 10]);
});

test("after a refusal the files are still there for another invitation", async (t) => {
  const [a, b] = await lists(t);
  const host = await openPage(t, stage.browsers[0], stage.url);
  const guest = await openPage(t, stage.browsers[1], await hostOnPage(host, a));
  await upload(guest, b);
  await press(guest, "Decline");
  await sees(guest, "You declined");
  assert.equal(await errorOf(host), "declined");

  await press(host, "Invite");
  await paste(guest, await linkOf(host));
  await press(guest, "Accept");
  assert.deepEqual([await resultCount(host), await resultCount(guest)], [10, 10]);
});

test("a visitor who closes the tab leaves the invitation open; a host who does ends it", async (t) => {
  const [a] = await lists(t);
  const host = await openPage(t, stage.browsers[0], stage.url);
  const link = await hostOnPage(host, a);
  const visitor = await openPage(t, stage.browsers[1], link);
  await sees(visitor, "Who learns what");
  await visitor.close();
  await host.waitForSelector(".invitation .warning");

  const guest = await openPage(t, stage.browsers[1], link);
  await sees(guest, "Who learns what");
  await host.close();
  assert.equal(await errorOf(guest), "left");
});

/** Starts a run that takes far longer than the test. */
async function slowRun(t) {
  const files = await writeFiles(t, { "a.csv": people(0, 3000), "b.csv": people(1000, 4000) });
  const pages = await pair(t, stage, ...files, {
    host: async (page) => {
      await press(page, "Method");
      await press(page, "Tables");
      await pick(page, "Walk", "search");
    },
  });
  for (const page of pages) await sees(page, "Matching", "h2");
  return pages;
}

test("a tab closed during the run is reported, and no choice is lost", async (t) => {
  const [host, guest] = await slowRun(t);
  await sees(host, "Connected directly");
  await sees(host, "About");
  assert.deepEqual([await warnsBeforeClose(host), await warnsBeforeClose(guest)], [true, true]);
  await guest.close();
  assert.equal(await errorOf(host), "left");
  assert.equal(await host.$(byTestId("result-count")), null);
  await sees(host, "a.csv");
  await sees(host, "Tables", "summary");
  assert.equal(await warnsBeforeClose(host), false);
});

test("a cancelled run is reported", async (t) => {
  const [host, guest] = await slowRun(t);
  await press(host, "Cancel the run");
  assert.equal(await errorOf(guest), "cancelled");
  await sees(guest, "b.csv is still here");
  await sees(host, "a.csv");
});

test("an unsaved result is guarded from closing and from another invitation", async (t) => {
  const [host, guest] = await pair(t, stage, ...(await lists(t)));
  await resultCount(host);
  await resultCount(guest);
  const asked = new Promise((resolve) => host.once("dialog", resolve));
  await downloadMatches(host);
  assert.equal(await warnsBeforeClose(host), false);

  await press(host, "Start again");
  await press(host, "Invite");
  await paste(guest, await linkOf(host));
  await sees(guest, "You are invited");
  await press(guest, "Go back to it");
  assert.equal(await resultCount(guest), 10);
  assert.equal(await warnsBeforeClose(guest), true);

  const closed = new Promise((resolve) => host.once("close", resolve));
  await host.close({ runBeforeUnload: true });
  assert.equal((await asked).type(), "beforeunload");
  await closed;
});

test("relay only is refused where the server has no relay", async (t) => {
  const [a] = await lists(t);
  const page = await openPage(t, stage.browsers[0], stage.url);
  await upload(page, a);
  await press(page, "Partners and connection");
  await press(page, "Connect only through a relay");
  await press(page, "Invite");
  assert.equal(await errorOf(page), "no-relay");
  await press(page, "Connect only through a relay");
  await press(page, "Invite");
  assert(await linkOf(page));
});
