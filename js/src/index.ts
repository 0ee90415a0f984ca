import type {
  Abortable,
  HostOptions,
  Input,
  JoinOptions,
  List,
  OpenOptions,
  Result,
  RunOptions,
} from "./api.ts";
import type { Review, Terms, Walkthrough } from "./data.ts";

export type * from "./api.ts";
export type * from "./data.ts";
export { BlindmatchError, type ErrorCode } from "./errors.ts";

/** Starts the worker and its download. Optional: every other call does so too. */
export declare function preload(): Promise<void>;
/** Reads CSV, TSV, one value a line, or XLSX. A string is the content. */
export declare function open(source: Blob | string, options?: OpenOptions): Promise<List>;
/** Checks terms against a host's input. With no input, it checks the terms alone. */
export declare function review(terms: Terms, input?: Input, options?: Abortable): Promise<Review>;
export declare function saveTerms(terms: Terms): Promise<Blob>;
export declare function loadTerms(source: Blob | string): Promise<Terms>;
/** Hosts a match of lists. */
export declare function host(list: List, options: HostOptions): Promise<Result>;
/** Hosts a comparison of one value or secret. */
export declare function compare(value: string, options: HostOptions): Promise<Result>;
/** Joins either as a guest, by link or code. Declining rejects with the code "declined". */
export declare function join(invitation: string, options: JoinOptions): Promise<Result>;
/** Plays every party in this tab, the host first, with no server. */
export declare function tryLocally(
  terms: Terms,
  inputs: Input[],
  options?: RunOptions,
): Promise<Result[]>;
export declare function walkthrough(x: number, y: number, bits: number): Promise<Walkthrough>;
