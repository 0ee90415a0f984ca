// Drives the real page through its stable data-testid attributes.

import { download } from "./browser.mjs";

export const byTestId = (id) => `[data-testid="${id}"]`;

async function chooseFile(page, file) {
  const input = await page.waitForSelector(byTestId("file"));
  await input.uploadFile(file);
}

const press = (page, id) => page.locator(byTestId(id)).click();

/** Chooses a file, runs `edit` if given, invites, and returns the first guest's link. */
export async function hostOnPage(page, file, edit) {
  await chooseFile(page, file);
  await edit?.(page);
  await press(page, "invite");
  const link = await page.waitForFunction(
    (selector) => document.querySelector(selector)?.value,
    { polling: 100 },
    byTestId("link"),
  );
  return link.jsonValue();
}

/** On a page opened at the link: chooses a file, runs `edit` if given, and accepts. */
export async function joinOnPage(page, file, edit) {
  await chooseFile(page, file);
  await edit?.(page);
  await press(page, "accept");
}

/** Waits for the run to finish, and returns the number shown. A time-out quotes the page. */
export async function resultCount(page, options) {
  const count = await page
    .waitForSelector(byTestId("result-count"), options)
    .catch(async (cause) => {
      const text = await page.evaluate(() => document.body.textContent);
      throw new Error(`no result; the page says:\n${text}`, { cause });
    });
  const text = await count.evaluate((element) => element.textContent);
  return Number.parseInt(text.replace(/\D/g, ""), 10);
}

/** Downloads the matches, and returns the CSV's text. */
export async function downloadMatches(page) {
  const { bytes } = await download(page, () => press(page, "download"));
  return new TextDecoder().decode(bytes);
}
