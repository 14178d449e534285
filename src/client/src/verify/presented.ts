// What a client presents. None of it has been checked, whatever its declared type.

import { hexToBytes, utf8ToBytes } from "@noble/hashes/utils";
import { answers } from "./attributes.js";
import { fromBase64, toText } from "./bytes.js";
import { fail, parsing } from "./error.js";

/** Plain JSON: bytes are standard base64, and a time is a decimal count of nanoseconds. */
export interface CertifiedAttributes {
  bundle?: { data: string; signature: string };
  /** By key. Beside a bundle they are checked and add nothing. */
  singles?: Record<string, { value: string; signature: string; expiration: string }>;
}

export interface Single {
  key: string;
  value: Uint8Array;
  expiration: bigint;
  signature: Uint8Array;
}

export interface Presented {
  bundle: { data: Uint8Array; signature: Uint8Array } | undefined;
  singles: Single[];
}

export interface Delegation {
  pubkey: Uint8Array;
  expiration: bigint;
  targets: Uint8Array[] | undefined;
  permissions: string | undefined;
}

export interface Chain {
  publicKey: Uint8Array;
  hops: { delegation: Delegation; signature: Uint8Array }[];
}

/** One attribute with its own signature, to pass on without the others. `key` is read as by `get`. */
export function pickAttribute(certified: CertifiedAttributes, key: string): CertifiedAttributes {
  const found = Object.entries(certified.singles ?? {}).filter(([candidate]) => answers(candidate, key));
  const first = found[0] ?? fail("MissingAttribute", key);
  if (found.some(([, single]) => single.value !== first[1].value)) fail("ConflictingValues", key);
  return { singles: Object.fromEntries([first]) };
}

export function readCertified(given: unknown): Presented {
  return parsing("Malformed", "not the JSON of certified attributes", () => {
    const { bundle, singles } = object(typeof given === "string" ? JSON.parse(given) : given);
    return {
      bundle: optional(bundle, (one) => ({
        data: fromBase64(object(one).data),
        signature: fromBase64(object(one).signature),
      })),
      singles: Object.entries(object(singles ?? {})).map(([key, one]) => {
        const { value, expiration, signature } = object(one);
        return {
          key: text(key),
          value: fromBase64(value),
          expiration: time(expiration, /^\d{1,20}$/, ""),
          signature: fromBase64(signature),
        };
      }),
    };
  });
}

export function readChain(given: unknown): Chain {
  return parsing("Malformed", "not a delegation chain", () => {
    // Through JSON, so that a chain from any version of the SDK will do.
    const { publicKey, delegations } = object(JSON.parse(typeof given === "string" ? given : JSON.stringify(given)));
    const hops = (delegations as unknown[]).map(object).map(({ delegation, signature }) => {
      const { pubkey, expiration, targets, permissions } = object(delegation);
      return {
        delegation: {
          pubkey: hex(pubkey),
          expiration: time(expiration, /^[\da-f]{1,16}$/i, "0x"),
          targets: optional(targets, (all) => (all as unknown[]).map(principal)),
          permissions: optional(permissions, text),
        },
        signature: hex(signature),
      };
    });
    return { publicKey: hex(publicKey), hops };
  });
}

function object(value: unknown): Record<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw new Error("not an object");
  return value as Record<string, unknown>;
}

function optional<T>(value: unknown, read: (value: unknown) => T): T | undefined {
  return value === undefined || value === null ? undefined : read(value);
}

/** Half a surrogate pair would be signed as another character. */
function text(value: unknown): string {
  if (typeof value !== "string" || toText(utf8ToBytes(value)) !== value) throw new Error("not a text");
  return value;
}

function hex(value: unknown): Uint8Array {
  return hexToBytes(value as string);
}

function principal(value: unknown): Uint8Array {
  if (hex(value).length > 29) throw new Error("not a principal");
  return hex(value);
}

function time(value: unknown, form: RegExp, prefix: string): bigint {
  if (!form.test(text(value)) || BigInt(prefix + value) >= 2n ** 64n) throw new Error("not a time");
  return BigInt(prefix + value);
}
