// What the browser tests share. A function that takes `t`, a node:test context, cleans up when
// that test ends. Pass null instead to close the thing yourself.

export { download, launch, openPage } from "./browser.mjs";
export { checkout, febrl, sharedData, temporaryFolder } from "./files.mjs";
export { openLibrary, serveLibrary } from "./library.mjs";
export { serveStatic, startSignal } from "./servers.mjs";
export { byTestId, downloadMatches, hostOnPage, joinOnPage, resultCount } from "./site.mjs";
