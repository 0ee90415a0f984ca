// A browser on the real page, run as a process of its own inside a machine's namespace, since that
// is the only place from which Firefox can be driven. parties.mjs calls the functions below.

import { setTimeout as sleep } from "node:timers/promises";
import {
  byTestId,
  downloadMatches,
  hostOnPage,
  joinOnPage,
  launch,
  openPage,
} from "../harness/index.mjs";

let browser;
let page;

/** Runs in the page before its own scripts. */
function observe(relayOnly) {
  if (relayOnly) localStorage.setItem("blindmatch.relayOnly", "yes");
  const seen = { texts: new Set(), remote: [], ticks: 0 };
  globalThis.seen = seen;
  new MutationObserver(() => {
    for (const element of document.querySelectorAll(".tag, .notice, [role=alert]"))
      seen.texts.add(element.textContent);
  }).observe(document, { subtree: true, childList: true, characterData: true });
  for (const name of ["addIceCandidate", "setRemoteDescription"]) {
    const original = RTCPeerConnection.prototype[name];
    RTCPeerConnection.prototype[name] = function (argument) {
      seen.remote.push(argument.candidate ?? argument.sdp);
      return original.call(this, argument);
    };
  }
  setInterval(() => seen.ticks++, 100);
}

const calls = {
  async start(name, args) {
    browser = await launch(null, name, { args, throttle: true });
  },

  async open(url, relayOnly) {
    page = await openPage(null, browser, url, {
      allow: /WebRTC: ICE failed/, // Firefox logs this as an error of the page
      prepare: (p) => p.evaluateOnNewDocument(observe, relayOnly),
    });
  },

  host: (file) => hostOnPage(page, file),
  accept: (file) => joinOnPage(page, file),
  close: () => page.close(),
  said: () => page.evaluate(() => [...seen.texts].join("\n")),
  remoteDetails: () => page.evaluate(() => seen.remote.join("\n")),

  show: () => page.bringToFront(),

  async hide() {
    await (await browser.newPage()).bringToFront();
  },

  /** Whether the tab is hidden, and how often in five seconds a timer of 100 ms fires in it. */
  async throttling() {
    const before = await page.evaluate(() => seen.ticks);
    await sleep(5000);
    return page.evaluate(
      (before) => ({ hidden: document.hidden, ticks: seen.ticks - before }),
      before,
    );
  },

  /** Polled from here, since a hidden tab's own timers are slow. */
  async outcome() {
    for (; ; await sleep(250)) {
      const { done, error } = await page.evaluate(
        (result) => ({
          done: document.querySelector(result) !== null,
          error: document.querySelector("[data-error]")?.textContent,
        }),
        byTestId("result-count"),
      );
      if (page.errors.length > 0) throw new Error(page.errors.join("\n"));
      if (error) return { error, result: done };
      if (done) break;
    }
    await page.bringToFront();
    return { result: await downloadMatches(page) };
  },
};

process.on("message", ({ id, call, args }) =>
  calls[call](...args).then(
    (value) => process.send({ id, value }),
    async (error) => {
      const text = await page?.evaluate(() => document.body.textContent).catch(String);
      process.send({ id, error: `${call}: ${error.stack}\nThe page says: ${text}` });
    },
  ),
);
