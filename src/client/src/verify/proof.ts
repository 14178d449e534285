// The answer to a challenge: how a page signs it, and how a backend checks it.

import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import { readAudience } from "./audience.js";
import { fromBase64, inDomain, toBase64 } from "./bytes.js";
import { fail, parsing } from "./error.js";
import type { Settings } from "./options.js";
import type { Signatures } from "./signatures.js";

/** A challenge, signed by the last key of a chain. Plain JSON. */
export interface Proof {
  challenge: string;
  signature: string;
  /** The backend that it is signed for. */
  audience?: string;
}

interface Signer {
  sign(message: Uint8Array): Promise<Uint8Array | ArrayBuffer>;
}

/**
 * In the browser: answers a backend's challenge with the identity from the sign-in, in a way that no
 * other backend accepts. `audience` is the address to which this page sends the proof: an origin, and a
 * path where backends share one. Take it from the page's own settings, never from what a backend says.
 */
export async function signChallengeFor(identity: Signer, challenge: string, audience: string | URL): Promise<Proof> {
  const address = readAudience(audience);
  return { ...(await sign(identity, challenge, address)), audience: address };
}

/**
 * As `signChallengeFor`, but the proof names no audience. So the backend that gets it can use it at any
 * other that demands none, by handing out that one's challenge.
 */
export async function signChallenge(identity: Signer, challenge: string): Promise<Proof> {
  return sign(identity, challenge, undefined);
}

/** Checks that `key` has signed the proof for this backend, and gives the challenge. */
export async function checkProof(
  given: Proof | undefined,
  key: Uint8Array,
  signatures: Signatures,
  settings: Settings,
): Promise<string> {
  const proof = given ?? fail("BadProof");
  const challenge = parsing("BadProof", undefined, () => fromBase64(proof.challenge));
  const signature = parsing("BadProof", undefined, () => fromBase64(proof.signature));
  const message = signedBytes(challenge, acceptedAudience(proof, settings));
  const isUnexpected = Boolean(proof.audience) && settings.audience === undefined;
  const hint = isUnexpected ? "the proof names an audience, and the option `audience` is not set" : undefined;
  await signatures.verify(key, message, signature).catch(() => fail("BadProof", hint));
  return proof.challenge;
}

/** The audience that the signature must cover, if any. */
function acceptedAudience(proof: Proof, { audience, allowNoAudience }: Settings): string | undefined {
  if (audience === undefined) return undefined;
  const named: unknown = proof.audience ?? undefined;
  if (named === audience) return audience;
  if (named === undefined && allowNoAudience) return undefined;
  if (named !== undefined && typeof named !== "string") fail("BadProof");
  return fail("WrongAudience", `this one is ${audience}`);
}

async function sign(identity: Signer, challenge: string, audience: string | undefined): Promise<Proof> {
  const bytes = parsing("Malformed", "a challenge is base64", () => fromBase64(challenge));
  return { challenge, signature: toBase64(new Uint8Array(await identity.sign(signedBytes(bytes, audience)))) };
}

/** Each form has a domain of its own, so no challenge can pass as a call, a delegation or the other form. */
function signedBytes(challenge: Uint8Array, audience: string | undefined): Uint8Array {
  if (audience === undefined) return inDomain("attribute-hub-challenge", challenge);
  const addressed = concatBytes(Uint8Array.of(audience.length), utf8ToBytes(audience), challenge);
  return inDomain("attribute-hub-addressed-challenge", addressed);
}
