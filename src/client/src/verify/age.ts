// What a bundle says of when a value was verified. It never gives the time itself, which would be the
// same at every app and so link the person.

import { entry, must, natural, type Variant } from "./value.js";

export interface Age {
  /** "YYYY-MM" in UTC, where the app asked to see it. */
  month: string | undefined;
  /** The app's demand, in nanoseconds, which the value met when the bundle was issued. */
  within: bigint | undefined;
}

const FIRST_MONTH = "1970-01";

/** Throws unless the value is an age. A member of a later version is skipped. */
export function readAge(value: Variant): Age {
  must(value.map);
  const [month, within] = [entry(value, "month"), entry(value, "within_ns")];
  return { month: month && readMonth(must(month.text)), within: within && natural(within) };
}

/** Whether it proves that the value was verified at most `demanded` before the bundle's `issuedAt`. */
export function provesWithin({ month, within }: Age, demanded: bigint, issuedAt: bigint): boolean {
  const byDemand = within !== undefined && within <= demanded;
  const byMonth = month !== undefined && issuedAt - startOf(month) <= demanded;
  return byDemand || byMonth;
}

function readMonth(text: string): string {
  if (!/^\d{4}-(0[1-9]|1[0-2])$/.test(text) || text < FIRST_MONTH) throw new Error("not a month");
  return text;
}

function startOf(month: string): bigint {
  return BigInt(Date.parse(`${month}-01T00:00:00Z`)) * 1_000_000n;
}
