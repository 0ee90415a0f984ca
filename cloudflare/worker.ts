// Starts the Go handler and hands it each request.

import "wasm_exec";
import { Cell, type Change } from "./cell.ts";
import wasm from "./signal.wasm";

export class SlotCell extends Cell {}
export class UsageCell extends Cell {}

type Env = Record<"SLOTS" | "USAGE", DurableObjectNamespace<Cell>>;
type Serve = (request: Request) => Promise<Response>;

/** What Go finds in globalThis.blindmatch. It fills in serve before it first blocks. */
type Host = {
  env: Env;
  update(store: keyof Env, key: string, change: Change): Promise<number>;
  wait(store: keyof Env, key: string, revision: number, ms: number): Promise<void>;
  serve?: Serve;
};

// One Go program serves all of an isolate's requests: one for each waiting poll would soon use up
// the isolate's 128 MB.
let running: { go: Go; serve: Serve } | undefined;

function start(env: Env): { go: Go; serve: Serve } {
  const host: Host = {
    env,
    update: async (store, key, change) =>
      env[store].getByName(key).update((json: string) => change(json)),
    wait: async (store, key, revision, ms) => env[store].getByName(key).wait(revision, ms),
  };
  Object.assign(globalThis, { blindmatch: host });
  const go = new Go();
  // A timer belongs to the request that set it, and Go would clear it during another. The handler
  // sets none, and the runtime's own come due whenever a request wakes it.
  go.importObject.gojs["runtime.scheduleTimeoutEvent"] = () => {};
  go.importObject.gojs["runtime.clearTimeoutEvent"] = () => {};
  void go.run(new WebAssembly.Instance(wasm, go.importObject));
  if (!host.serve) throw new Error("the Go handler did not start");
  return { go, serve: host.serve };
}

export default {
  fetch(request, env, ctx) {
    if (!running || running.go.exited) running = start(env);
    const response = running.serve(request);
    // If the caller hangs up, its goroutine must still run to its end, or it would never be freed.
    ctx.waitUntil(response);
    return response;
  },
} satisfies ExportedHandler<Env>;
