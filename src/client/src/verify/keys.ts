// The public keys that the Internet Computer accepts from a user, and their signatures.

import { ed25519 } from "@noble/curves/ed25519";
import { p256 } from "@noble/curves/nist";
import { secp256k1 } from "@noble/curves/secp256k1";
import { sha256 } from "@noble/hashes/sha2";
import { concatBytes, hexToBytes, utf8ToBytes } from "@noble/hashes/utils";
import { stripPrefix, toBase64Url } from "./bytes.js";
import { asBytes, asMap, decode, decodeTagged } from "./cbor.js";
import { fail, parsing } from "./error.js";

export interface CanisterKey {
  signer: Uint8Array;
  seed: Uint8Array;
}

// DER allows one encoding for a key of fixed length, so a prefix tells the kind.
const ED25519 = hexToBytes("302a300506032b6570032100");
const P256 = hexToBytes("3059301306072a8648ce3d020106082a8648ce3d030107034200");
const SECP256K1 = hexToBytes("3056301006072a8648ce3d020106052b8104000a034200");
const COSE_ALGORITHM = hexToBytes("300c060a2b0601040183b8430101");
const CANISTER_ALGORITHM = hexToBytes("300c060a2b0601040183b8430102");
const MAX_CANISTER_KEY_BYTES = 258;
const MAX_PRINCIPAL_BYTES = 29;

export function canisterKey(der: Uint8Array): CanisterKey | undefined {
  const bits = der.length <= MAX_CANISTER_KEY_BYTES ? keyBits(der, CANISTER_ALGORITHM) : undefined;
  const length = bits?.[0];
  if (!bits || length === undefined || length > MAX_PRINCIPAL_BYTES || length >= bits.length) return undefined;
  return { signer: bits.subarray(1, 1 + length), seed: bits.subarray(1 + length) };
}

/** For any key but a canister's. */
export async function isSignedBy(der: Uint8Array, message: Uint8Array, signature: Uint8Array): Promise<boolean> {
  const edwards = stripPrefix(der, ED25519);
  if (edwards?.length === 32) return isEd25519(edwards, message, signature);
  for (const [prefix, curve] of [[P256, p256] as const, [SECP256K1, secp256k1] as const]) {
    const point = stripPrefix(der, prefix);
    if (point?.length !== 65 || point[0] !== 4) continue;
    // WebCrypto does not normalise s. For secp256k1 the network demands it.
    const options = { prehash: true, format: "compact", lowS: curve === secp256k1 } as const;
    return passes(() => curve.verify(signature, message, point, options));
  }
  return isWebAuthn(keyBits(der, COSE_ALGORITHM) ?? fail("UnsupportedKey"), message, signature);
}

function isEd25519(key: Uint8Array, message: Uint8Array, signature: Uint8Array): Promise<boolean> {
  // The library's equation ignores a point's torsion, and that of the Rust verifier does not.
  const points = () => [key, signature.subarray(0, 32)].map((bytes) => ed25519.Point.fromHex(bytes));
  const isWeak = () => points().some((point) => point.isSmallOrder() || !point.isTorsionFree());
  return passes(() => ed25519.verify(signature, message, key, { zip215: false }) && !isWeak());
}

async function isWebAuthn(cose: Uint8Array, message: Uint8Array, assertion: Uint8Array): Promise<boolean> {
  const key = parsing("UnsupportedKey", undefined, () => asMap(decode(cose)));
  const part = (label: number) => parsing("UnsupportedKey", undefined, () => asBytes(key.get(label)));
  const { challenge, signed, signature } = parsing("Malformed", "not a WebAuthn signature", () => {
    const fields = decodeTagged(assertion);
    const client = fields.get("client_data_json") as string;
    const { challenge } = JSON.parse(client);
    if (typeof challenge !== "string") throw new Error("no challenge");
    const signed = concatBytes(asBytes(fields.get("authenticator_data")), sha256(utf8ToBytes(client)));
    return { challenge, signed, signature: asBytes(fields.get("signature")) };
  });
  if (challenge !== toBase64Url(message)) return false;

  // Key type, algorithm and curve, as RFC 9053 and RFC 8230 number them.
  const [type, algorithm, curve] = [key.get(1), key.get(3), key.get(-1)];
  if (type === 1 && algorithm === -8 && curve === 6) return isEd25519(part(-2), signed, signature);
  if (type === 2 && algorithm === -7 && curve === 1) {
    const point = concatBytes(Uint8Array.of(4), part(-2), part(-3));
    return passes(() => p256.verify(signature, signed, point, { prehash: true, format: "der", lowS: false }));
  }
  return type === 3 && algorithm === -257 ? isRsa(part(-1), part(-2), signed, signature) : fail("UnsupportedKey");
}

function isRsa(modulus: Uint8Array, exponent: Uint8Array, signed: Uint8Array, signature: Uint8Array): Promise<boolean> {
  const trim = (number: Uint8Array) => number.subarray(number.findIndex((byte) => byte !== 0));
  const bits = (number: Uint8Array) => number.length * 8 + 24 - Math.clz32(number[0] ?? 0);
  const [n, e] = [trim(modulus), trim(exponent)];
  if (bits(n) < 2048 || bits(n) > 8192 || bits(e) < 2 || bits(e) > 33) fail("UnsupportedKey");
  const algorithm = { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" };
  return passes(async () => {
    const jwk = { kty: "RSA", n: toBase64Url(n), e: toBase64Url(e) };
    const key = await crypto.subtle.importKey("jwk", jwk, algorithm, false, ["verify"]);
    return crypto.subtle.verify(algorithm, key, signature.slice(), signed.slice());
  });
}

/** The libraries throw where a key or a signature is no valid point or number. */
async function passes(check: () => boolean | Promise<boolean>): Promise<boolean> {
  try {
    return await check();
  } catch {
    return false;
  }
}

/** The bit string of a DER public key with this algorithm. */
function keyBits(der: Uint8Array, algorithm: Uint8Array): Uint8Array | undefined {
  return stripPrefix(content(stripPrefix(content(der, 0x30), algorithm), 0x03), Uint8Array.of(0));
}

function content(der: Uint8Array | undefined, tag: number): Uint8Array | undefined {
  const [found, first = 0, second = 0, third = 0] = der ?? [];
  let [start, length] = [2, first];
  if (first === 0x81 && second >= 0x80) [start, length] = [3, second];
  else if (first === 0x82 && second > 0) [start, length] = [4, second * 256 + third];
  else if (first >= 0x80) return undefined;
  return found === tag && der?.length === start + length ? der.subarray(start) : undefined;
}
