import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { download, openPage, resultCount } from "./harness/index.mjs";
import { people, writeFiles } from "./site/data.mjs";
import { tour } from "./site/tour.mjs";
import { linkOf, sees, sharedStage, upload } from "./site/user.mjs";

const stage = sharedStage();

async function violations(page, runOnly) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const options = { runOnly, preload: false, resultTypes: ["violations"] };
  return page.evaluate(async (options) => {
    const { violations } = await window.axe.run(options);
    return violations.map(({ id, nodes }) => `${id} at ${nodes[0].target}`);
  }, options);
}

test("every screen passes axe, fits a phone, and has each test id once", async (t) => {
  const found = [];
  let screens = 0;
  await tour(t, stage, async (name, page) => {
    screens++;
    const faults = await violations(page);
    await page.setViewport({ width: 320, height: 640 });
    await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "dark" }]);
    faults.push(...(await violations(page, ["color-contrast", "scrollable-region-focusable"])));
    const { overflow, ids } = await page.evaluate(() => ({
      overflow: document.documentElement.scrollWidth - innerWidth,
      ids: [...document.querySelectorAll("[data-testid]")].map((e) => e.dataset.testid),
    }));
    if (overflow > 0) faults.push(`${overflow} px too wide for a phone`);
    if (new Set(ids).size < ids.length) faults.push(`a test id repeats in ${ids}`);
    found.push(...faults.map((fault) => `${name}: ${fault}`));
    await page.emulateMediaFeatures([]);
    await page.setViewport({ width: 1280, height: 900 });
  });
  assert.deepEqual(found, []);
  assert(screens > 20);
});

/** Presses Tab until the control with this test id has the focus. */
async function tabTo(page, testid) {
  await page.waitForSelector(`[data-testid=${testid}]`);
  for (let presses = 0; presses < 60; presses++) {
    await page.keyboard.press("Tab");
    if ((await page.evaluate(() => document.activeElement.dataset.testid)) === testid) return;
  }
  assert.fail(`Tab does not reach ${testid}`);
}

test("a match needs only the keyboard", async (t) => {
  const [a, b] = await writeFiles(t, { "a.csv": people(0, 30), "b.csv": people(20, 60) });
  const [host, guest] = await Promise.all([
    openPage(t, stage.browsers[0], stage.url),
    openPage(t, stage.browsers[1], `${stage.url}?join`),
  ]);
  await tabTo(host, "file");
  const [chooser] = await Promise.all([host.waitForFileChooser(), host.keyboard.press("Space")]);
  await chooser.accept([a]);
  await tabTo(host, "invite");
  await host.keyboard.press("Enter");

  await tabTo(guest, "code");
  await guest.keyboard.type(`${await linkOf(host)}\n`);
  await tabTo(guest, "file");
  await upload(guest, b);
  await tabTo(guest, "accept");
  await guest.keyboard.press("Enter");

  assert.equal(await resultCount(host), 10);
  await sees(host, "The match is complete", "h1:focus");
  await tabTo(host, "download");
  const { name } = await download(host, () => host.keyboard.press("Enter"));
  assert.equal(name, "a-matches.csv");
});
