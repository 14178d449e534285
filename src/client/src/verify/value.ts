// ICRC-3 values. Their Candid bytes have one fixed type table, so no general decoder is let loose on them.

import { hexToBytes } from "@noble/hashes/utils";
import { Reader, stripPrefix, toText } from "./bytes.js";

/** Yes and no are `1n` and `0n`, a date is "YYYY-MM-DD", and an address is an object. */
export type Value = string | bigint | Uint8Array | Value[] | { [name: string]: Value };

/** A value with the case of its variant, and with a map's entries as they came. */
export interface Variant {
  int?: bigint;
  nat?: bigint;
  blob?: Uint8Array;
  text?: string;
  array?: Variant[];
  map?: [string, Variant][];
}

const HEADER = hexToBytes(
  "4449444c056b06cf89df017cfc84eb0101c189ee017dfdd2c9df0203cdf1cbbe0371f9baf3c50b046d026c02007101006d7b6d000100",
);
const MAX_DEPTH = 16;
const MAX_NUMBER_BYTES = 64;

/** Throws unless the bytes are one value. With `shortest`, a padded number is a fault too. */
export function decodeValue(bytes: Uint8Array, shortest = false): Variant {
  const reader = new Reader(must(stripPrefix(bytes, HEADER)));

  const number = (signed: boolean): bigint => {
    const size = reader.rest.subarray(0, MAX_NUMBER_BYTES).findIndex((byte) => byte < 0x80) + 1;
    const digits = reader.take(size);
    const [last, before] = [must(digits.at(-1)), digits.at(-2)];
    const padding = signed && (before ?? 0) & 0x40 ? 0x7f : 0;
    if (shortest && before !== undefined && last === padding) throw new Error("a padded number");
    const unsigned = digits.reduceRight((sum, digit) => (sum << 7n) | BigInt(digit & 0x7f), 0n);
    return signed ? BigInt.asIntN(7 * size, unsigned) : unsigned;
  };
  const length = (): number => {
    const count = Number(number(false));
    return must(count <= reader.rest.length ? count : undefined);
  };
  const text = (): string => toText(reader.take(length()));
  const value = (depth: number): Variant => {
    if (depth === 0) throw new Error("nested too deeply");
    // Candid orders a variant's cases by the hashes of their names.
    switch (reader.byte()) {
      case 0:
        return { int: number(true) };
      case 1:
        return { map: Array.from({ length: length() }, () => [text(), value(depth - 1)]) };
      case 2:
        return { nat: number(false) };
      case 3:
        return { blob: reader.take(length()).slice() };
      case 4:
        return { text: text() };
      case 5:
        return { array: Array.from({ length: length() }, () => value(depth - 1)) };
      default:
        throw new Error("an unknown variant");
    }
  };

  const decoded = value(MAX_DEPTH);
  reader.end();
  return decoded;
}

/** A single attribute is UTF-8 if it is a text, and else Candid, whose header is no valid UTF-8. */
export function decodeSingle(bytes: Uint8Array): Variant {
  return stripPrefix(bytes, HEADER) ? decodeValue(bytes) : { text: toText(bytes) };
}

export function plain({ int, nat, blob, text, array, map = [] }: Variant): Value {
  const scalar = int ?? nat ?? blob ?? text;
  return scalar ?? array?.map(plain) ?? Object.fromEntries(map.map(([key, value]) => [key, plain(value)]));
}

export function sameValue(a: Variant, b: Variant): boolean {
  const print = (value: Variant) => JSON.stringify(value, (_, part) => (typeof part === "bigint" ? `${part}` : part));
  return print(a) === print(b);
}

export function entry(value: Variant, key: string): Variant | undefined {
  return value.map?.find(([found]) => found === key)?.[1];
}

/** Throws unless it is a natural number up to `max`. */
export function natural(value: Variant | undefined, max = 2n ** 64n - 1n): bigint {
  return must(value?.nat !== undefined && value.nat <= max ? value.nat : undefined);
}

export function must<T>(value: T | undefined): T {
  if (value === undefined) throw new Error("missing, or of another type");
  return value;
}
