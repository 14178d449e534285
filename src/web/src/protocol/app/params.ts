// Readers for what an app sends. Each names the parameter that it refuses.

import { Principal } from "@icp-sdk/core/principal";
import { fromBase64 } from "../../hub/bytes.ts";
import { INVALID_PARAMS, RpcError } from "./errors.ts";

export type Reader<T> = (value: unknown, name: string) => T;

const MAX_NAT64 = 2n ** 64n - 1n;
const MAX_BYTES = 1024;
const NONCE_BYTES = 32;

export function invalid(name: string, rule: string): RpcError {
  return new RpcError(INVALID_PARAMS, `${name} must be ${rule}.`);
}

/** Reads into a Candid `opt`. */
export function optional<T>(read: Reader<T>, value: unknown, name: string): [] | [T] {
  return value === undefined || value === null ? [] : [read(value, name)];
}

export function record(value: unknown, name: string): Record<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw invalid(name, "an object");
  return value as Record<string, unknown>;
}

export function list<T>(read: Reader<T>, max: number): Reader<T[]> {
  return (value, name) => {
    if (!Array.isArray(value) || value.length > max) throw invalid(name, `a list of at most ${max} entries`);
    return Array.from(value, (item, index) => read(item, `${name}[${index}]`));
  };
}

export function text(max: number): Reader<string> {
  return (value, name) => {
    const fits = typeof value === "string" && value.length <= 2 * max && [...value].length <= max;
    if (!fits) throw invalid(name, `a text of at most ${max} characters`);
    return value;
  };
}

export function flag(value: unknown, name: string): boolean {
  if (typeof value !== "boolean") throw invalid(name, "true or false");
  return value;
}

/** Base64 in JSON-RPC, and the bytes themselves in the legacy messages. */
export function bytes(value: unknown, name: string): Uint8Array {
  const decoded = value instanceof ArrayBuffer ? new Uint8Array(value) : decodedIfText(value);
  if (decoded instanceof Uint8Array && decoded.length > 0 && decoded.length <= MAX_BYTES) return decoded;
  throw invalid(name, `1 to ${MAX_BYTES} bytes in base64`);
}

export function nonce(value: unknown, name: string): Uint8Array {
  const read = decodedIfText(value);
  if (read instanceof Uint8Array && read.length === NONCE_BYTES) return read;
  throw invalid(name, `${NONCE_BYTES} bytes in base64`);
}

/** The hub caps every duration, so one beyond 64 bits just means "as long as possible". */
export function duration(value: unknown, name: string): bigint {
  const digits = ["string", "bigint", "number"].includes(typeof value) ? String(value) : "";
  if (!/^\d{1,40}$/.test(digits)) throw invalid(name, "a whole number of nanoseconds");
  return BigInt(digits) > MAX_NAT64 ? MAX_NAT64 : BigInt(digits);
}

export function principal(value: unknown, name: string): Principal {
  try {
    return Principal.fromText(text(63)(value, name));
  } catch {
    throw invalid(name, "a principal in text form");
  }
}

function decodedIfText(value: unknown): unknown {
  if (typeof value !== "string" || value.length > 2 * MAX_BYTES) return value;
  try {
    return fromBase64(value);
  } catch {
    return undefined;
  }
}
