// Asks the hub for a passkey's public key, and tells the browser of a passkey that opens nothing here.

import { ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { type Hub, hubAs } from "../../hub/actor.ts";
import { toBase64Url, toHex } from "../../hub/bytes.ts";
import { causedBy, ok, PlainError } from "../../hub/errors.ts";
import { unsavedPasskeys } from "./unsaved-passkeys.ts";

/** Of WebAuthn Level 3, which not every browser has. */
interface Signals {
  signalUnknownCredential?(options: { rpId: string; credentialId: string }): Promise<void>;
}

export async function findPublicKey(credentialId: Uint8Array): Promise<Uint8Array> {
  // The browser may delete a passkey on this word, so it is not taken from one node, which can be behind or lie.
  const publicKey =
    (await lookUp(hubAs(), credentialId)) ??
    (await lookUp(hubAs(await ECDSAKeyIdentity.generate(), "update"), credentialId));
  if (publicKey) {
    // Its sign-up has got through, so the next one is another person's.
    if (awaitsSignUp(credentialId)) unsavedPasskeys.delete(undefined);
    return publicKey;
  }

  if (awaitsSignUp(credentialId)) {
    throw new PlainError("That passkey has no account yet. Choose “Create an account with a passkey” to finish it.");
  }
  signalUnknown(credentialId);
  throw new PlainError("That passkey does not belong to an account here. Pick another, or choose another way.");
}

async function lookUp(hub: Hub, credentialId: Uint8Array): Promise<Uint8Array | undefined> {
  try {
    return ok(await hub.find_passkey({ credential_id: credentialId })).public_key;
  } catch (error) {
    if (causedBy(error, "UnknownMethod")) return undefined;
    throw error;
  }
}

function awaitsSignUp(credentialId: Uint8Array): boolean {
  const unsaved = unsavedPasskeys.get(undefined);
  return unsaved !== undefined && toHex(unsaved.credentialId) === toHex(credentialId);
}

/** Only a hint, so a browser that refuses it changes nothing for the person. */
function signalUnknown(credentialId: Uint8Array): void {
  const options = { rpId: location.hostname, credentialId: toBase64Url(credentialId) };
  (PublicKeyCredential as Signals).signalUnknownCredential?.(options).catch(() => {});
}
