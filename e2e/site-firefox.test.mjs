import assert from "node:assert/strict";
import { test } from "node:test";
import { downloadMatches, openPage, resultCount } from "./harness/index.mjs";
import { parseCsv, people, writeFiles } from "./site/data.mjs";
import { linkOf, pair, press, sharedStage, type, verdictOf } from "./site/user.mjs";

const names = ["firefox", "firefox", "chromium"];
const stage = sharedStage(names);

for (const seats of [
  [0, 1],
  [2, 0],
]) {
  test(`${names[seats[0]]} invites ${names[seats[1]]} to a match`, async (t) => {
    const files = await writeFiles(t, { "a.csv": people(0, 300), "b.csv": people(180, 600) });
    const browsers = seats.map((seat) => stage.browsers[seat]);
    const sides = [];
    for (const page of await pair(t, { ...stage, browsers }, ...files)) {
      assert.equal(await resultCount(page), 120);
      const rows = parseCsv(await downloadMatches(page));
      sides.push(Object.fromEntries(rows.map((row) => [row.match_id, row.email])));
    }
    assert.equal(Object.keys(sides[0]).length, 120);
    assert.deepEqual(sides[0], sides[1]);
  });
}

test("firefox invites chromium to compare a value", async (t) => {
  const host = await openPage(t, stage.browsers[0], stage.url);
  await press(host, "Compare a value");
  await press(host, "Whose value");
  await type(host, "Your value", "19.99");
  await press(host, "Invite");
  const guest = await openPage(t, stage.browsers[2], await linkOf(host));
  await type(guest, "Your value", "20");
  await press(guest, "Accept");
  assert.deepEqual([await verdictOf(host), await verdictOf(guest)], ["less", "greater"]);
});
