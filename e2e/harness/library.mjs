// Runs the built library on an empty page, as the global `blindmatch`.

import { openPage } from "./browser.mjs";
import { checkout } from "./files.mjs";
import { serveStatic } from "./servers.mjs";

const policy =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; img-src data:; connect-src 'self' http://127.0.0.1:*";

const page = {
  "index.html": `<!doctype html><link rel="icon" href="data:,"><script type="module" src="global.js"></script>`,
  "global.js": `import * as blindmatch from "./index.js"; Object.assign(globalThis, { blindmatch });`,
};

/** Serves js/dist from a sub-path of a plain host, under a strict Content-Security-Policy. */
export function serveLibrary(t, { files, headers } = {}) {
  return serveStatic(t, checkout("js", "dist"), {
    base: "/some/path/",
    files: { ...page, ...files },
    headers: (name) => ({ "Content-Security-Policy": policy, ...headers?.(name) }),
  });
}

/**
 * Opens a tab at the URL of {@link serveLibrary}. The tab also has `failure(promise)`, which gives
 * the error that the promise rejects with, as plain data.
 */
export async function openLibrary(t, browser, url, options) {
  const tab = await openPage(t, browser, url, options);
  await tab.evaluate(() => {
    globalThis.failure = (promise) =>
      promise.then(
        () => ({ code: "none: it succeeded" }),
        (error) => JSON.parse(JSON.stringify({ ...error, message: error.message })),
      );
  });
  return tab;
}
