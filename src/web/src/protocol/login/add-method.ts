// Gives an anchor another way to sign in. Call these straight from a click: most open a window or a prompt.

import { toHex } from "../../hub/bytes.ts";
import { ok } from "../../hub/errors.ts";
import type { Method } from "../../hub/types.ts";
import { enrolPasskey } from "../authenticator/enrol-passkey.ts";
import { toNewKey } from "../authenticator/passkey.ts";
import type { TokenSource } from "../provider/openid.ts";
import { noteKnownChanges } from "./known-changes.ts";
import { fetchMe, type Login } from "./login.ts";

/** A recovery phrase that counts only after `save`, so show the words first. */
export interface UnsavedPhrase {
  words: string[];
  save: () => Promise<Method>;
}

export async function linkAccount(login: Login, tokenFor: TokenSource): Promise<Method> {
  return addedHere(login, ok(await login.hub.link_openid(await tokenFor(login.signingKey))));
}

/** `methods` are the anchor's present ones, so that a device does not get a second passkey. */
export async function addPasskey(login: Login, methods: Method[], label?: string): Promise<Method> {
  const method = await enrolPasskey({
    anchor: login.anchor,
    existing: methods.flatMap(credentialIdsOf),
    save: async (passkey) => ok(await login.hub.add_key(toNewKey(passkey, label))),
    async ifSavedBefore({ credentialId }) {
      const isIt = (method: Method): boolean => credentialIdsOf(method).map(toHex).includes(toHex(credentialId));
      return (await fetchMe(login)).methods.find(isIt);
    },
  });
  return addedHere(login, method);
}

export async function makePhrase(login: Login): Promise<UnsavedPhrase> {
  const { newPhrase, phraseIdentity } = await import("../authenticator/phrase.ts");
  const words = newPhrase();
  const publicKey = (await phraseIdentity(words.join(" "))).getPublicKey().toDer();
  const authenticator = { public_key: publicKey, label: "Recovery phrase", kind: { RecoveryPhrase: null } };
  return { words, save: async () => addedHere(login, ok(await login.hub.add_key(authenticator))) };
}

function credentialIdsOf({ kind: [kind] }: Method): Uint8Array[] {
  return kind && "Passkey" in kind ? [kind.Passkey.credential_id] : [];
}

/** The panel need not point out what this browser has done itself. */
function addedHere({ anchor }: Login, method: Method): Method {
  noteKnownChanges(anchor, [method.added_at]);
  return method;
}
