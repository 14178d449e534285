import { createHmac, hkdfSync, timingSafeEqual } from "node:crypto";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";

export const CODE_DIGITS = 8;

export function identityOf(secret: Uint8Array): Ed25519KeyIdentity {
  return Ed25519KeyIdentity.generate(derive(secret, "identity"));
}

/** A code is worked out again from its ticket when it is needed, so neither hub nor mailer stores it. */
export function codeOf(secret: Uint8Array, ticket: Uint8Array): string {
  const number = createHmac("sha256", derive(secret, "codes")).update(ticket).digest().readBigUInt64BE();
  return String(number % 10n ** BigInt(CODE_DIGITS)).padStart(CODE_DIGITS, "0");
}

/** The digits of a code as people type or paste it: with spaces or dashes, or from a full-width keyboard. */
export function readCode(typed: string): string | undefined {
  const digits = typed.normalize("NFKC").replace(/[\s\p{Dash}\p{Cf}]/gu, "");
  return digits.length === CODE_DIGITS && /^\d+$/.test(digits) ? digits : undefined;
}

/** `digits` comes from `readCode`. */
export function isCodeOf(secret: Uint8Array, ticket: Uint8Array, digits: string): boolean {
  return timingSafeEqual(Buffer.from(digits), Buffer.from(codeOf(secret, ticket)));
}

function derive(secret: Uint8Array, purpose: string): Uint8Array {
  return new Uint8Array(hkdfSync("sha256", secret, "", `attribute-hub mailer ${purpose}`, 32));
}
