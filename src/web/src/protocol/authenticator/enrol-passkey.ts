// A passkey is on the device before the hub has it. If the second step fails, the next try takes the same
// passkey, so that the person is not left with several of which one works.

import type { Identity } from "@icp-sdk/core/agent";
import { toHex } from "../../hub/bytes.ts";
import { causedBy } from "../../hub/errors.ts";
import { makePasskey, passkeyIdentity } from "./passkey.ts";
import { type Passkey, unsavedPasskeys } from "./unsaved-passkeys.ts";

export interface Enrolment<Saved> {
  /** Absent for a sign-up. */
  anchor?: bigint;
  /** The ids of the anchor's passkeys. A device that holds one makes no other. */
  existing?: Uint8Array[];
  save(passkey: Passkey): Promise<Saved>;
  /** For when an earlier `save` got through, and its answer did not. `identity` acts as the passkey. */
  ifSavedBefore(passkey: Passkey, identity: Identity): Promise<Saved | undefined>;
}

/** Call it straight from a click: it opens a prompt. */
export async function enrolPasskey<Saved>(enrolment: Enrolment<Saved>): Promise<Saved> {
  const unsaved = unsavedPasskeys.get(enrolment.anchor);
  const isSaved = (passkey: Passkey): boolean =>
    (enrolment.existing ?? []).map(toHex).includes(toHex(passkey.credentialId));
  const saved = await (unsaved && !isSaved(unsaved) ? saveAgain(unsaved, enrolment) : saveNew(enrolment));
  unsavedPasskeys.delete(enrolment.anchor);
  return saved;
}

async function saveNew<Saved>({ anchor, existing = [], save }: Enrolment<Saved>): Promise<Saved> {
  const passkey = await makePasskey(existing);
  unsavedPasskeys.set(anchor, passkey);
  return save(passkey);
}

async function saveAgain<Saved>(passkey: Passkey, { anchor, save, ifSavedBefore }: Enrolment<Saved>): Promise<Saved> {
  // It may have been deleted since, and an account that rests on it could then never be opened.
  const identity = await passkeyIdentity(passkey).catch((error) => {
    unsavedPasskeys.delete(anchor);
    throw error;
  });
  try {
    return await save(passkey);
  } catch (error) {
    const saved = causedBy(error, "MethodInUse") ? await ifSavedBefore(passkey, identity) : undefined;
    if (saved === undefined) throw error;
    return saved;
  }
}
