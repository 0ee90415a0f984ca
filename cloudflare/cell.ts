import { DurableObject } from "cloudflare:workers";

/** A record as Go encoded it, and when it expires, in Unix milliseconds. */
export type Contents = { json: string; expires: number };
/** Returns the new contents, or null to leave them. An absent record is "null". */
export type Change = (json: string) => Contents | null | Promise<Contents | null>;
type Stored = Contents & { revision: number };

/** The key carries the version of the records' layout. They are short-lived, so none migrates. */
const KEY = "record/1";
/** How long one caller may keep the others waiting. */
const TURN_MS = 5000;

/** One record of a store (see Store in internal/mailbox). It knows nothing of what it holds. */
export class Cell extends DurableObject {
  #queue: Promise<unknown> = Promise.resolve();
  #waiters = new Set<() => void>();

  /**
   * Calls back into the Worker with the record, and stores the answer. Callers take turns: with
   * compare-and-swap, many requests from one address would mostly be retries.
   */
  update(change: Change): Promise<number> {
    const turn = this.#queue.then(() => this.#apply(change));
    this.#queue = turn.catch(() => {});
    return turn;
  }

  /** Resolves when the record is no longer at revision, or after ms. */
  async wait(revision: number, ms: number): Promise<void> {
    if (this.#read()?.revision !== revision) return;
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, ms);
    this.#waiters.add(resolve);
    await promise;
    this.#waiters.delete(resolve);
    clearTimeout(timer);
  }

  /** Erases an expired record. An object with empty storage ceases to exist. */
  override async alarm(): Promise<void> {
    const stored = this.#read();
    await (stored ? this.ctx.storage.setAlarm(stored.expires) : this.ctx.storage.deleteAll());
  }

  async #apply(change: Change): Promise<number> {
    const old = this.#read();
    const next = await inTime(change(old?.json ?? "null"));
    if (!next) return old?.revision ?? 0;
    // The clock keeps revisions rising after the record has been erased.
    const revision = Math.max(Date.now(), (old?.revision ?? 0) + 1);
    this.ctx.storage.kv.put<Stored>(KEY, { json: next.json, expires: next.expires, revision });
    for (const wake of this.#waiters) wake();
    const alarm = await this.ctx.storage.getAlarm();
    if (alarm === null || alarm > next.expires) await this.ctx.storage.setAlarm(next.expires);
    return revision;
  }

  #read(): Stored | undefined {
    const stored = this.ctx.storage.kv.get<Stored>(KEY);
    return stored && stored.expires > Date.now() ? stored : undefined;
  }
}

async function inTime<T>(answer: T | Promise<T>): Promise<T> {
  const { promise, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(() => reject(new Error("the Worker did not answer in time")), TURN_MS);
  try {
    return await Promise.race([answer, promise]);
  } finally {
    clearTimeout(timer);
  }
}
