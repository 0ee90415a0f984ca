// A task's length by the clock includes the time in which other threads had the cores, and two
// browsers share them here. Chromium's trace also has the time for which each task really ran.

const thread = ({ pid, tid }) => `${pid} ${tid}`;

const isDriver = ({ args }) =>
  args?.chrome_mojo_event_info?.mojo_interface_tag?.includes("DevTools") ?? false;

const contains = (task, event) => task.ts <= event.ts && event.ts < task.ts + task.dur;

/**
 * Starts to trace a Chromium. The returned function gives the most milliseconds of CPU time that
 * one task has taken on the page's main thread, other than to serve the test driver.
 */
export async function traceTasks(page) {
  await page.tracing.start({ categories: ["-*", "toplevel", "blink.user_timing"] });
  return async () => {
    // The browser's own interface has main threads too.
    await page.evaluate(() => void performance.mark("measured-page"));
    const { traceEvents } = JSON.parse(Buffer.from(await page.tracing.stop()).toString());
    const main = thread(traceEvents.find(({ name }) => name === "measured-page"));
    const events = traceEvents.filter((event) => thread(event) === main && event.tdur);
    const driven = events.filter(isDriver);
    const longest = events
      .sort((a, b) => b.tdur - a.tdur)
      .find((task) => !driven.some((event) => contains(task, event)));
    return longest.tdur / 1000;
  };
}
