import { hubAs } from "../../hub/actor.ts";
import { ok } from "../../hub/errors.ts";
import type { PageRequest } from "../../hub/types.ts";
import { type LogEntry, readLogEntry } from "./log-entry.ts";

/** As much of the admin log as has been read, newest first. It is public, so it is read with no login. */
export class AdminLogPages {
  entries: LogEntry[] = $state.raw([]);
  hasMore: boolean = $state(true);
  #cursor: PageRequest["cursor"] = [];

  async readMore(): Promise<void> {
    const { entries, next } = ok(await hubAs().get_admin_log({ cursor: this.#cursor }));
    this.entries = [...this.entries, ...entries.map(readLogEntry)];
    this.#cursor = next;
    this.hasMore = next.length > 0;
  }
}
