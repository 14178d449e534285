import type { Hub } from "../../hub/actor.ts";
import type { DailyCaps } from "../../hub/types.ts";

export interface Unit {
  name: string;
  /** How many of the hub's own units it is. */
  size: number;
}

export interface Cap {
  field: keyof DailyCaps;
  title: string;
  hint: string;
  /** What follows from a cap of 0. */
  atZero: string;
  /** What a new hub has. */
  byDefault: bigint;
  /** Whether its second half is shared out by person. */
  hasReserve: boolean;
  /** From the largest, in which the cap is edited, down to the hub's own. */
  units: Unit[];
}

const BYTES: Unit[] = [
  { name: "MB", size: 1e6 },
  { name: "kB", size: 1e3 },
  { name: "bytes", size: 1 },
];
const CYCLES: Unit[] = [
  { name: "billion cycles", size: 1e9 },
  { name: "million cycles", size: 1e6 },
  { name: "cycles", size: 1 },
];

export const CAPS: Cap[] = [
  {
    field: "mails",
    title: "Mailed codes",
    hint: "Codes that people ask for to verify an address.",
    atZero: "Nobody can verify an address by a code.",
    byDefault: 40_000n,
    hasReserve: true,
    units: [{ name: "codes", size: 1 }],
  },
  {
    field: "key_refreshes",
    title: "Key refreshes",
    hint: "Times that a sign-in makes the hub read a provider's keys out of turn.",
    atZero: "When a provider starts to use a new key, its people cannot sign in until the hub's next regular reading.",
    byDefault: 200n,
    hasReserve: true,
    units: [{ name: "refreshes", size: 1 }],
  },
  {
    field: "provider_calls",
    title: "Calls to providers",
    hint: "Times that the hub redeems a code or reads a person's details at a provider with the code flow.",
    atZero:
      "Nobody can sign in with a provider whose code the hub must redeem, and details that are not in a token are left out.",
    byDefault: 8000n,
    hasReserve: true,
    units: [{ name: "calls", size: 1 }],
  },
  {
    field: "stored_bytes",
    title: "New records",
    hint: "What people add to the hub's storage.",
    atZero: "Whatever stores more than 2 kB at once is refused, such as an import or a long value.",
    byDefault: 1_000_000_000n,
    hasReserve: true,
    units: BYTES,
  },
  {
    field: "work_cycles",
    title: "Costly work",
    hint: "Large calls, and passing changes on to apps.",
    atZero: "Large calls, such as an import, are refused, and apps may hear of people's changes late.",
    byDefault: 2_000_000_000_000n,
    hasReserve: true,
    units: CYCLES,
  },
  {
    field: "refusal_cycles",
    title: "Refused calls",
    hint: "What it costs to refuse callers who are not signed in, such as a sign-in with a bad token. Past this cap the hub turns such calls away before they cost anything. People can still sign in.",
    atZero: "Callers who are not signed in get a bare rejection in place of an error that their program can read.",
    byDefault: 100_000_000_000n,
    hasReserve: false,
    units: CYCLES,
  },
];

export function inUnits(cap: Cap, amounts: DailyCaps): number {
  return Number(amounts[cap.field]) / cap.units[0].size;
}

export function fromUnits(cap: Cap, units: number): bigint {
  return BigInt(Math.round(units * cap.units[0].size));
}

/** In the largest unit of which there is at least one, so that a little never reads as none. */
export function amountText(cap: Cap, amount: bigint): string {
  const unit = unitFor(cap, amount);
  return `${countIn(unit, amount)} ${unit.name}`;
}

/** "12 of 200 refreshes", or "3.5 kB of 1,000 MB". */
export function usageText(cap: Cap, used: bigint, most: bigint): string {
  const unit = unitFor(cap, most);
  const needsNoUnit = used === 0n || unitFor(cap, used) === unit;
  return `${needsNoUnit ? countIn(unit, used) : amountText(cap, used)} of ${amountText(cap, most)}`;
}

/** The other caps stay as they are. */
export function setCap(hub: Hub, cap: Cap, units: number): ReturnType<Hub["set_daily_caps"]> {
  const unchanged = {
    mails: [],
    key_refreshes: [],
    provider_calls: [],
    stored_bytes: [],
    work_cycles: [],
    refusal_cycles: [],
  } satisfies Record<keyof DailyCaps, []>;
  return hub.set_daily_caps({ ...unchanged, [cap.field]: [fromUnits(cap, units)] });
}

function unitFor({ units }: Cap, amount: bigint): Unit {
  return units.find(({ size }) => amount >= size) ?? units[0];
}

function countIn({ size }: Unit, amount: bigint): string {
  return (Number(amount) / size).toLocaleString(undefined, { maximumFractionDigits: 2 });
}
