import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";

export const MINUTE = 60_000_000_000n;
/** How far this clock may be behind the network's. */
export const CLOCK_SKEW = 2n * MINUTE;

export function currentTime(): bigint {
  return BigInt(Date.now()) * 1_000_000n;
}

/** Byte order. */
export function compare(a: Uint8Array, b: Uint8Array): number {
  const at = a.findIndex((byte, index) => byte !== b[index]);
  return at < 0 ? a.length - b.length : (a[at] ?? 0) - (b[at] ?? -1);
}

export function equal(a: Uint8Array | undefined, b: Uint8Array): boolean {
  return a?.length === b.length && compare(a, b) === 0;
}

export function stripPrefix(bytes: Uint8Array | undefined, prefix: Uint8Array): Uint8Array | undefined {
  return equal(bytes?.subarray(0, prefix.length), prefix) ? bytes?.subarray(prefix.length) : undefined;
}

export function inDomain(domain: string, payload: Uint8Array): Uint8Array {
  return concatBytes(Uint8Array.of(domain.length), utf8ToBytes(domain), payload);
}

/** Throws unless the bytes are UTF-8. A leading byte-order mark is part of the text. */
export function toText(bytes: Uint8Array): string {
  return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

export function toBase64Url(bytes: Uint8Array): string {
  return toBase64(bytes).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Throws unless it is standard, padded base64. */
export function fromBase64(text: unknown): Uint8Array {
  const binary = atob(text as string);
  if (btoa(binary) !== text) throw new Error("not base64");
  return Uint8Array.from(binary, (char) => char.charCodeAt(0));
}

/** Takes bytes from the front, and throws when they run out. */
export class Reader {
  rest: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.rest = bytes;
  }

  take(length: number): Uint8Array {
    if (length > this.rest.length) throw new Error("cut short");
    const taken = this.rest.subarray(0, length);
    this.rest = this.rest.subarray(length);
    return taken;
  }

  byte(): number {
    return this.take(1)[0] ?? 0;
  }

  end(): void {
    if (this.rest.length > 0) throw new Error("bytes after the value");
  }
}
