// The ways to get a login. Call these straight from a click: most open a window or a prompt.

import type { Identity } from "@icp-sdk/core/agent";
import type { ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { hubAs } from "../../hub/actor.ts";
import { causedBy, ok, PlainError } from "../../hub/errors.ts";
import { type AppRequest, type Outcome, opt, type SignedIn } from "../../hub/types.ts";
import { enrolPasskey } from "../authenticator/enrol-passkey.ts";
import { passkeyIdentity, toNewKey } from "../authenticator/passkey.ts";
import type { Token, TokenSource } from "../provider/openid.ts";
import { type Login, newLoginKey, toLogin } from "./login.ts";

/** A new login, and the answer to the app's request if one rode along. */
export interface NewLogin {
  login: Login;
  outcome: Outcome | undefined;
}

/** A provider's token, and the signing key that alone can present it. */
export interface BoundToken {
  loginKey: ECDSAKeyIdentity;
  token: Token;
}

/** Gives the app's request at the last moment, since parts of it may come while the person signs in. */
export type LatestAppRequest = () => AppRequest | undefined;

export async function newBoundToken(tokenFor: TokenSource): Promise<BoundToken> {
  const loginKey = await newLoginKey();
  return { loginKey, token: await tokenFor(loginKey) };
}

export async function signInWithAccount(tokenFor: TokenSource, app: LatestAppRequest): Promise<NewLogin> {
  const bound = await newBoundToken(tokenFor);
  return presentToken(bound, app(), { implicitConsent: false });
}

export async function presentToken(
  { loginKey, token }: BoundToken,
  app: AppRequest | undefined,
  { implicitConsent }: { implicitConsent: boolean },
): Promise<NewLogin> {
  const request = { ...token, app: opt(app), implicit_consent: opt(implicitConsent ? undefined : false) };
  return toNewLogin(loginKey, ok(await hubAs(loginKey).sign_in_openid(request)));
}

export async function signInWithPasskey(app: LatestAppRequest): Promise<NewLogin> {
  return signInWithAuthenticator(await passkeyIdentity(), app);
}

export async function signInWithPhrase(typed: string, app: LatestAppRequest): Promise<NewLogin> {
  const { phraseIdentity } = await import("../authenticator/phrase.ts");
  try {
    return await signInWithAuthenticator(await phraseIdentity(typed), app);
  } catch (error) {
    if (!causedBy(error, "UnknownMethod")) throw error;
    throw new PlainError("That phrase does not belong to an account here. If you made a newer one, use that.");
  }
}

export function signUpWithPasskey(app: LatestAppRequest): Promise<NewLogin> {
  return enrolPasskey({
    async save(passkey) {
      const loginKey = await newLoginKey();
      return toNewLogin(loginKey, ok(await hubAs(loginKey).sign_up({ key: toNewKey(passkey), app: opt(app()) })));
    },
    ifSavedBefore: (_, identity) => signInWithAuthenticator(identity, app),
  });
}

async function signInWithAuthenticator(authenticator: Identity, app: LatestAppRequest): Promise<NewLogin> {
  const loginKey = await newLoginKey();
  const request = { login_key: loginKey.getPublicKey().toDer(), app: opt(app()) };
  return toNewLogin(loginKey, ok(await hubAs(authenticator).sign_in_key(request)));
}

function toNewLogin(loginKey: ECDSAKeyIdentity, signedIn: SignedIn): NewLogin {
  return { login: toLogin(loginKey, signedIn.anchor), outcome: signedIn.app[0] };
}
