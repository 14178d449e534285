// The SDK's decoder is made for a replica's replies: it takes no integer keys, which COSE needs,
// and limits neither depth nor length. This one reads what strangers send, and throws at any fault.

import { Reader, stripPrefix, toText } from "./bytes.js";

export type Cbor = number | string | boolean | null | Uint8Array | Cbor[] | Map<Cbor, Cbor>;

const TAG = Uint8Array.of(0xd9, 0xd9, 0xf7);
const MAX_DEPTH = 127;
const INDEFINITE = 31;
const BREAK = 0xff;

export function decode(bytes: Uint8Array): Cbor {
  const reader = new Reader(stripPrefix(bytes, TAG) ?? bytes);
  const value = item(reader, MAX_DEPTH);
  reader.end();
  return value;
}

/** A map behind the self-describing tag. */
export function decodeTagged(bytes: Uint8Array): Map<Cbor, Cbor> {
  if (!stripPrefix(bytes, TAG)) throw new Error("no tag");
  return asMap(decode(bytes));
}

export function asMap(value: Cbor | undefined): Map<Cbor, Cbor> {
  if (value instanceof Map) return value;
  throw new Error("not a map");
}

export function asArray(value: Cbor | undefined): Cbor[] {
  if (Array.isArray(value)) return value;
  throw new Error("not an array");
}

export function asBytes(value: Cbor | undefined): Uint8Array {
  if (value instanceof Uint8Array) return value;
  throw new Error("not bytes");
}

function item(reader: Reader, depth: number): Cbor {
  const head = reader.byte();
  const [major, info] = [head >> 5, head & 31];
  if (major === 0) return argument(reader, info);
  if (major === 1) return -1 - argument(reader, info);
  if (major === 2) return reader.take(argument(reader, info));
  if (major === 3) return toText(reader.take(argument(reader, info)));
  if (head === 0xf4 || head === 0xf5) return head === 0xf5;
  if (head === 0xf6) return null;
  if (major > 5 || depth === 0) throw new Error("an unknown item, or nested too deeply");

  const count = info === INDEFINITE ? undefined : argument(reader, info);
  const [items, map] = [[] as Cbor[], new Map<Cbor, Cbor>()];
  while (count === undefined ? reader.rest[0] !== BREAK : items.length < count) {
    const next = item(reader, depth - 1);
    items.push(next);
    if (major === 5) map.set(next, item(reader, depth - 1));
  }
  if (count === undefined) reader.byte();
  if (major === 5 && map.size < items.length) throw new Error("a key is repeated");
  return major === 5 ? map : items;
}

function argument(reader: Reader, info: number): number {
  if (info > 27) throw new Error("an unknown length");
  return info < 24 ? info : reader.take(1 << (info - 24)).reduce((number, byte) => number * 256 + byte, 0);
}
