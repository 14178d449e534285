// The ways to sign in, and to add one. Call these straight from a click: most open a window or a prompt.

import type { Identity } from "@icp-sdk/core/agent";
import type { ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { hubAs } from "../../hub/actor.ts";
import { causedBy, ok, PlainError } from "../../hub/errors.ts";
import { type AppRequest, type Method, opt, type Provider } from "../../hub/types.ts";
import { makePasskey, passkeyIdentity } from "../authenticator/passkey.ts";
import { askProvider, type Token } from "../provider/openid.ts";
import { type Arrival, arrive, type Login, newLoginKey } from "./login.ts";

/** Gives the app's request at the last moment, since parts of it may come while the person signs in. */
export type RideAlong = () => AppRequest | undefined;

export async function signInWithProvider(provider: Provider, app: RideAlong): Promise<Arrival> {
  const key = await newLoginKey();
  const token = await askProvider(provider, key);
  return presentToken(key, token, app(), { implicitConsent: false });
}

export async function presentToken(
  key: ECDSAKeyIdentity,
  token: Token,
  app: AppRequest | undefined,
  { implicitConsent }: { implicitConsent: boolean },
): Promise<Arrival> {
  const request = { ...token, app: opt(app), implicit_consent: opt(implicitConsent ? undefined : false) };
  return arrive(key, ok(await hubAs(key).sign_in_openid(request)));
}

export async function signInWithPasskey(app: RideAlong): Promise<Arrival> {
  return signInAs(await passkeyIdentity(), app);
}

export async function signInWithPhrase(typed: string, app: RideAlong): Promise<Arrival> {
  const { phraseIdentity } = await import("../authenticator/phrase.ts");
  try {
    return await signInAs(await phraseIdentity(typed), app);
  } catch (error) {
    if (!causedBy(error, "UnknownMethod")) throw error;
    throw new PlainError("That phrase does not belong to an account here. If you made a newer one, use that.");
  }
}

export async function signUpWithPasskey(app: RideAlong): Promise<Arrival> {
  const passkey = await makePasskey();
  const key = await newLoginKey();
  return arrive(key, ok(await hubAs(key).sign_up({ key: passkey, app: opt(app()) })));
}

export async function linkAccount(login: Login, provider: Provider): Promise<Method> {
  return ok(await login.hub.link_openid(await askProvider(provider, login.key)));
}

/** `methods` are the anchor's present ones, so that a device does not get a second passkey. */
export async function addPasskey(login: Login, methods: Method[], label?: string): Promise<Method> {
  const existing = methods.flatMap(({ kind: [kind] }) =>
    kind && "Passkey" in kind ? [kind.Passkey.credential_id] : [],
  );
  return ok(await login.hub.add_key(await makePasskey(label, existing)));
}

/** New words. They count only after `save`, so show them first. */
export async function makePhrase(login: Login): Promise<{ words: string[]; save: () => Promise<Method> }> {
  const { newPhrase, phraseIdentity } = await import("../authenticator/phrase.ts");
  const words = newPhrase();
  const publicKey = (await phraseIdentity(words.join(" "))).getPublicKey().toDer();
  const key = { public_key: publicKey, label: "Recovery phrase", kind: { RecoveryPhrase: null } };
  return { words, save: async () => ok(await login.hub.add_key(key)) };
}

async function signInAs(method: Identity, app: RideAlong): Promise<Arrival> {
  const key = await newLoginKey();
  const request = { login_key: key.getPublicKey().toDer(), app: opt(app()) };
  return arrive(key, ok(await hubAs(method).sign_in_key(request)));
}
