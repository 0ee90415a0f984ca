// Runs the built Worker on workerd, as wrangler.json describes it, until a signal ends it.
//
// Usage: node serve.mjs [--port N] [--dist FOLDER] [NAME=VALUE]...

import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { Miniflare } from "miniflare";

const here = import.meta.dirname;
const config = JSON.parse(readFileSync(join(here, "wrangler.json"), "utf8"));
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    port: { type: "string", default: "8787" },
    dist: { type: "string", default: join(here, "dist") },
  },
});
const variables = Object.fromEntries(positionals.map((pair) => pair.split(/=(.*)/s, 2)));
const onSQLite = config.migrations.flatMap((step) => step.new_sqlite_classes ?? []);

const worker = new Miniflare({
  host: "127.0.0.1",
  port: Number(values.port),
  cf: false, // or Miniflare would fetch a sample of request.cf from Cloudflare
  compatibilityDate: config.compatibility_date,
  modulesRoot: values.dist,
  modules: [
    { type: "ESModule", path: join(values.dist, basename(config.main)) },
    { type: "CompiledWasm", path: join(values.dist, "signal.wasm") },
  ],
  bindings: { ...config.vars, ...variables },
  durableObjects: Object.fromEntries(
    config.durable_objects.bindings.map(({ name, class_name }) => [
      name,
      { className: class_name, useSQLite: onSQLite.includes(class_name) },
    ]),
  ),
});
console.log(`Listening on ${(await worker.ready).origin}`);
