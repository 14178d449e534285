import { Principal } from "@icp-sdk/core/principal";
import { type Evidence, nameOf } from "./attributes.js";
import type { UnverifiedEvidence } from "./bundle.js";
import { equal, inDomain } from "./bytes.js";
import { fail, parsing, VerifyError } from "./error.js";
import { canisterKey } from "./keys.js";
import type { Signatures } from "./signatures.js";
import { decodeValue, entry, must, natural, plain } from "./value.js";

export async function verifyEvidence(
  key: string,
  { issuer, assertion, publicKey, signature }: UnverifiedEvidence,
  signatures: Signatures,
  now: bigint,
): Promise<Evidence> {
  const owners = [Principal.selfAuthenticating(publicKey).toUint8Array(), canisterKey(publicKey)?.signer];
  if (!owners.some((owner) => equal(owner, issuer.toUint8Array()))) fail("EvidenceWrongIssuer", key);
  await signatures.verify(publicKey, inDomain("attribute-hub-assertion", assertion), signature).catch((error) => {
    if (error instanceof VerifyError && error.code !== "LimitExceeded") fail("EvidenceBadSignature", key);
    throw error;
  });
  const { name, ...stated } = parsing("Malformed", "not an assertion", () => decodeAssertion(assertion));
  // `verified_email` rests on claims named `email`.
  if (name !== nameOf(key) && `${name} ${nameOf(key)}` !== "email verified_email") fail("EvidenceWrongName", key);
  if (stated.expiresAt !== undefined && stated.expiresAt < now) fail("EvidenceExpired", key);
  return { issuer, ...stated };
}

/** Takes only what an issuer's helper writes, so that nothing can ride along unseen. */
function decodeAssertion(bytes: Uint8Array): Omit<Evidence, "issuer"> & { name: string } {
  const assertion = decodeValue(bytes, true);
  const expiry = entry(assertion, "expires_at_ns");
  const fields = [...(expiry ? ["expires_at_ns"] : []), "id", "issued_at_ns", "name", "value"];
  const keys = must(assertion.map).map(([key]) => key);
  if (JSON.stringify(keys) !== JSON.stringify(fields) || entry(assertion, "id")?.blob?.length !== 32) {
    throw new Error("other fields");
  }
  return {
    name: must(entry(assertion, "name")?.text),
    value: plain(must(entry(assertion, "value"))),
    issuedAt: natural(entry(assertion, "issued_at_ns")),
    ...(expiry && { expiresAt: natural(expiry) }),
  };
}
