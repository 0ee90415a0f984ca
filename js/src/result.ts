import type { Abortable, Matches, Result } from "./api.ts";
import type { Page, Report } from "./data.ts";
import { convert, type Program } from "./program.ts";

/** A finished run, as Go describes it. */
export interface Outcome {
  report: Report;
  reportFile: string;
  matches?: { handle: number; columns: string[]; length: number };
}

export function toResult(program: Program, { report, reportFile, matches }: Outcome): Result {
  let held = matches?.handle;
  if (held !== undefined) program.irreplaceable++;
  return {
    report,
    reportFile: new Blob([reportFile], { type: "application/json" }),
    matches: matches && toMatches(program, matches),
    close() {
      if (held === undefined) return;
      program.free(held);
      program.irreplaceable--;
      held = undefined;
    },
  };
}

function toMatches(program: Program, matches: NonNullable<Outcome["matches"]>): Matches {
  const { handle, columns, length } = matches;
  const csv = async ({ signal }: Abortable = {}): Promise<Blob> =>
    (await program.call("csv", { handle }, { signal })).blob;
  return {
    columns,
    length,
    async page({ offset = 0, limit = 100, search = "", signal } = {}) {
      return (await program.call<Page>("page", { handle, offset, limit, search }, { signal }))
        .value;
    },
    csv,
    async xlsx(options = {}) {
      const blob = await csv(options);
      return (await convert("write", {}, { blob, signal: options.signal })).blob;
    },
  };
}
