// A rate that refuses someone is either their own or the whole hub's. For the hub's they are not to blame.

import { toDate } from "./types.ts";

const MINUTE_MS = 60_000;
const DAY_MS = 24 * 60 * MINUTE_MS;
/** These names stand for a daily cap and for nothing else. */
const DAILY_CAPS = ["new records on this hub", "costly calls on this hub", "refused calls on this hub"];

/** `limit` is the hub's name for the rate. A call that was shed comes with no `retryAt`. */
export function rateText(limit: string, retryAt?: bigint): string {
  // No time is promised, for the operator may have switched them off.
  if (limit === "new anchors") return "Attribute Hub is taking no new accounts right now. Try again later.";
  const isHubWide = limit.endsWith(" on this hub");
  const problem = isHubWide ? "Attribute Hub is very busy right now." : "That has been done too often for now.";
  const time = retryAt === undefined ? knownEnd(limit) : roundedUp(toDate(retryAt), MINUTE_MS);
  const when = time?.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  return `${problem} Try again ${when ? `after ${when}` : "later"}.`;
}

function knownEnd(limit: string): Date | undefined {
  return DAILY_CAPS.includes(limit) ? roundedUp(new Date(), DAY_MS) : undefined;
}

function roundedUp(time: Date, stepMs: number): Date {
  return new Date(Math.ceil(time.getTime() / stepMs) * stepMs);
}
