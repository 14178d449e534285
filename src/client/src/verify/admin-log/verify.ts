// One node answers a query, and could say anything. So the certificate vouches for the newest entry,
// and each entry for the one before it.

import type { Issuer } from "../options.js";
import { type AdminLogEntry, hashOf, readEntry } from "./entry.js";
import { refuse } from "./error.js";
import { type Head, verifyHead } from "./head.js";
import { type AdminLogOptions, checkOptions, readHub, type SeenEntry } from "./options.js";
import { type FetchAdminLogPage, readPage } from "./page.js";

export interface VerifiedAdminLog {
  /** All of them, the newest first. */
  entries: AdminLogEntry[];
  /** When the network certified that there was no newer one, in nanoseconds since 1970. */
  certifiedAt: bigint;
}

/**
 * Reads a hub's whole admin log, and checks that the hub certified it just now. Throws an `AdminLogError`,
 * or whatever `fetchPage` throws.
 *
 * A log that a controller has rolled back is whole too. To notice that, keep the newest entry and pass it
 * as `seen` the next time.
 */
export async function verifyAdminLog(
  issuer: Issuer,
  fetchPage: FetchAdminLogPage,
  options: AdminLogOptions = {},
): Promise<VerifiedAdminLog> {
  const hub = readHub(issuer);
  checkOptions(options);
  if (typeof fetchPage !== "function") refuse("InvalidConfig", "`fetchPage` is no function");

  let page = await readPage(fetchPage, []);
  // Later pages hang on the first by their hashes, so the log may grow while it is read.
  const head = verifyHead(page, hub, options);
  const entries: AdminLogEntry[] = [];
  for (;;) {
    for (const line of page.entries) entries.push(readLinked(line, entries.at(-1), head));
    if (page.next.length === 0) break;
    page = await readPage(fetchPage, page.next);
  }
  checkComplete(entries, head);
  if (options.seen) checkStillHeld(entries, options.seen);
  return { entries, certifiedAt: head.certifiedAt };
}

/** Reads the line that comes before `newer` in time, or else the newest. */
function readLinked(line: string, newer: AdminLogEntry | undefined, head: Head): AdminLogEntry {
  const place = newer ? `the entry before ${newer.index}` : "the newest entry";
  if (hashOf(line) !== (newer ? newer.previous : head.hash)) refuse("BrokenChain", `${place} has another hash`);
  const entry = readEntry(line);
  if (newer && entry.index !== newer.index - 1) refuse("BrokenChain", `${place} has the index ${entry.index}`);
  return entry;
}

function checkComplete(entries: AdminLogEntry[], head: Head): void {
  if (head.hash === undefined) return;
  const oldest = entries.at(-1) ?? refuse("BrokenChain", `the entry ${head.hash} is certified, and none came`);
  if (oldest.index !== 0 || oldest.previous !== null) refuse("BrokenChain", `none came before entry ${oldest.index}`);
}

function checkStillHeld(entries: AdminLogEntry[], seen: SeenEntry): void {
  const held = entries.find(({ index }) => index === seen.index);
  if (!held) refuse("EntryGone", `it ends before entry ${seen.index}`);
  if (held.hash !== seen.hash) refuse("EntryGone", `entry ${seen.index} is now another`);
}
