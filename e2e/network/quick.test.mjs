import { run } from "./scenarios.mjs";

// The slowest come first. full.test.mjs has every scenario, with browsers on both sides.
run("across real networks", 12, [
  ["a killed guest is reported within 60 s", "cli", "cli"],
  ["no route is reported within 30 s", "cli", "cli"],
  ["a cut of 20 s", "chromium", "cli"],
  ["a cut of 20 s with the signaling server dead", "cli", "cli"],
  ["a change of address", "cli", "cli"],
  ["5% loss with a round trip of 100 ms", "cli", "cli"],
  ["two NATs", "chromium", "chromium"],
  ["a guest who insists on the relay stays hidden", "chromium", "cli"],
  ["UDP blocked, relayed over TCP", "cli", "cli"],
  ["only port 443 open, relayed over TLS", "cli", "cli"],
  ["symmetric NATs, through coturn", "cli", "cli"],
  ["the signaling server restarts while the host waits", "cli", "cli"],
]);
