import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** A path in the repository. */
export function checkout(...parts) {
  return join(fileURLToPath(new URL("../..", import.meta.url)), ...parts);
}

/** A path in the outside data, which is kept beside the repository. */
export function sharedData(...parts) {
  return checkout("..", "shared", "data", ...parts);
}

/** FEBRL 4a and 4b. Pass `skip` to node:test. */
export const febrl = {
  a: sharedData("febrl", "dataset4a.csv"),
  b: sharedData("febrl", "dataset4b.csv"),
  skip: !existsSync(sharedData("febrl")) && "../shared/data/febrl is absent",
};

export async function temporaryFolder(t) {
  const folder = await mkdtemp(join(tmpdir(), "blindmatch-"));
  t?.after(() => rm(folder, { recursive: true, force: true }));
  return folder;
}
