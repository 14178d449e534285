import type { Hub } from "../../hub/actor.ts";
import type { DailyCaps } from "../../hub/types.ts";

export interface Cap {
  field: keyof DailyCaps;
  title: string;
  hint: string;
  /** What the page counts in, and how many of the hub's own units that is. */
  unit: string;
  per: number;
}

const CYCLES = { unit: "billion cycles", per: 1e9 };

export const CAPS: Cap[] = [
  {
    field: "mails",
    title: "Mailed codes",
    hint: "Codes that people ask for to verify an address.",
    unit: "codes",
    per: 1,
  },
  {
    field: "key_refreshes",
    title: "Key refreshes",
    hint: "Times that a sign-in makes the hub read a provider's keys out of turn.",
    unit: "refreshes",
    per: 1,
  },
  { field: "stored_bytes", title: "New records", hint: "What people add to the hub's storage.", unit: "MB", per: 1e6 },
  { field: "work_cycles", title: "Costly work", hint: "Large calls, and passing changes on to apps.", ...CYCLES },
  {
    field: "refusal_cycles",
    title: "Refused calls",
    hint: "Calls by strangers. Past this cap they are turned away before they cost anything.",
    ...CYCLES,
  },
];

export function inUnits(cap: Cap, amounts: DailyCaps): number {
  return Number(amounts[cap.field]) / cap.per;
}

/** The other caps stay as they are. */
export function setCap(hub: Hub, cap: Cap, units: number): ReturnType<Hub["set_daily_caps"]> {
  const unchanged = {
    mails: [],
    key_refreshes: [],
    stored_bytes: [],
    work_cycles: [],
    refusal_cycles: [],
  } satisfies Record<keyof DailyCaps, []>;
  return hub.set_daily_caps({ ...unchanged, [cap.field]: [BigInt(Math.round(units * cap.per))] });
}
