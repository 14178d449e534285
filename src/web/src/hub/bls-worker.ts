// The worker behind `blsVerify`. It answers each check on the port that came with it.

import { bls12_381 } from "@noble/curves/bls12-381";
import { toHex } from "./bytes.ts";

export interface Check {
  publicKey: Uint8Array;
  signature: Uint8Array;
  message: Uint8Array;
}

const MAX_REMEMBERED = 16;

/** Every certificate repeats its subnet's delegation, which would double the work. Least recently seen first. */
const valid = new Set<string>();

addEventListener("message", ({ data, ports: [port] }: MessageEvent<Check>) => port.postMessage(isValid(data)));

function isValid(check: Check): boolean {
  const name = [check.publicKey, check.signature, check.message].map(toHex).join(" ");
  const wasValid = valid.delete(name);
  if (!wasValid && !verify(check)) return false;
  valid.add(name);
  const [oldest] = valid;
  if (valid.size > MAX_REMEMBERED) valid.delete(oldest);
  return true;
}

function verify({ publicKey, signature, message }: Check): boolean {
  try {
    return bls12_381.verifyShortSignature(signature, message, publicKey);
  } catch {
    // Bytes that are no point of the curve.
    return false;
  }
}
