import { toDate } from "../../hub/types.ts";

/** Each with its length in seconds. */
const UNITS: [string, number][] = [
  ["year", 365 * 86_400],
  ["day", 86_400],
  ["hour", 3_600],
  ["minute", 60],
];

export function dayText(nanoseconds: bigint): string {
  return toDate(nanoseconds).toLocaleDateString(undefined, { dateStyle: "medium" });
}

export function timeText(nanoseconds: bigint): string {
  return toDate(nanoseconds).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

/** A length of time, rounded down to its largest unit, to follow "the last": "day", "36 hours", "90 days". */
export function spanText(nanoseconds: bigint): string {
  const seconds = Number(nanoseconds / 1_000_000_000n);
  const fits = ([, length]: [string, number]): boolean => seconds === length || seconds >= 2 * length;
  const [unit, length] = UNITS.find(fits) ?? ["second", 1];
  const count = Math.floor(seconds / length);
  return count <= 1 ? unit : `${count.toLocaleString()} ${unit}s`;
}

/** An app goes by its address, in punycode as the hub gives it, so that a look-alike shows. */
export function appName(origin: string): string {
  return origin.replace(/^https?:\/\//, "");
}

export function listText(items: string[]): string {
  return new Intl.ListFormat("en-GB").format([...new Set(items)]);
}

export function countText(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
