import { toDate } from "../../hub/types.ts";

export function dayText(nanoseconds: bigint): string {
  return toDate(nanoseconds).toLocaleDateString(undefined, { dateStyle: "medium" });
}

export function timeText(nanoseconds: bigint): string {
  return toDate(nanoseconds).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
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
