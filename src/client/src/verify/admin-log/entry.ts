import { Principal } from "@icp-sdk/core/principal";
import { sha256 } from "@noble/hashes/sha2";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils";
import { refuse, refusing } from "./error.js";

/** One change by an admin, a caretaker or a controller. */
export interface AdminLogEntry {
  /** From 0. */
  index: number;
  /** Nanoseconds since 1970. */
  at: bigint;
  by: Principal;
  action: string;
  details: Record<string, unknown>;
  /** The `hash` of the entry before it. The first has none. */
  previous: string | null;
  /** The SHA-256 of the entry's line, in lower-case hex. It covers every earlier entry too. */
  hash: string;
}

export function hashOf(line: string): string {
  return bytesToHex(sha256(utf8ToBytes(line)));
}

export function isHash(value: unknown): value is string {
  return typeof value === "string" && /^[\da-f]{64}$/.test(value);
}

export function isIndex(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

/** Checks the form alone. A member of a later version is skipped. */
export function readEntry(line: string): AdminLogEntry {
  const json: unknown = refusing("Malformed", "an entry is not JSON", () => JSON.parse(line));
  if (!isObject(json)) refuse("Malformed", "an entry is not an object");
  const { index, at, by, action, details, previous } = json;
  if (!isIndex(index)) refuse("Malformed", "an entry's `index`");
  const member = (name: string): string => `\`${name}\` of entry ${index}`;
  if (typeof at !== "string" || !/^\d{1,20}$/.test(at)) refuse("Malformed", member("at"));
  const author = refusing("Malformed", member("by"), () => Principal.fromText(by as string));
  if (typeof action !== "string") refuse("Malformed", member("action"));
  if (!isObject(details)) refuse("Malformed", member("details"));
  if (previous !== null && !isHash(previous)) refuse("Malformed", member("previous"));
  return { index, at: BigInt(at), by: author, action, details, previous, hash: hashOf(line) };
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
