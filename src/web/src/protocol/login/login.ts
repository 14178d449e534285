// A login is the page's throwaway signing key, which the hub accepts for an anchor for 30 minutes.

import { ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { type Hub, hubAs } from "../../hub/actor.ts";
import { ok } from "../../hub/errors.ts";
import { catchingUp } from "../../hub/lag.ts";
import type { Me } from "../../hub/types.ts";
import { deleteSigningKey, readSigningKey, writeSigningKey } from "./signing-keys.ts";

export interface Login {
  /** The hub, called as this login. */
  hub: Hub;
  signingKey: ECDSAKeyIdentity;
  anchor: bigint;
}

/** The name under which this browser's login is stored. */
const CURRENT = "login";

export function newLoginKey(): Promise<ECDSAKeyIdentity> {
  return ECDSAKeyIdentity.generate({ extractable: false });
}

export function toLogin(signingKey: ECDSAKeyIdentity, anchor: bigint): Login {
  return { hub: hubAs(signingKey), signingKey, anchor };
}

/** The login of this browser. The hub may have ended it: any call can still answer `NotSignedIn`. */
export async function storedLogin(): Promise<Login | undefined> {
  const stored = await readSigningKey(CURRENT);
  return stored?.anchor === undefined ? undefined : toLogin(stored.signingKey, stored.anchor);
}

/** Where the browser refuses storage, the login still serves the window that made it. */
export async function keepLogin({ signingKey, anchor }: Login): Promise<void> {
  await writeSigningKey(CURRENT, signingKey, anchor).catch(() => {});
}

export async function forgetLogin(): Promise<void> {
  await deleteSigningKey(CURRENT).catch(() => {});
}

/** The login leaves this browser even if the hub cannot be told. */
export async function signOut(login: Login): Promise<void> {
  await forgetLogin();
  ok(await login.hub.sign_out({ everywhere: false }));
}

/** Who is signed in. It waits for a node that has yet to hear of a new login. */
export function fetchMe(login: Login): Promise<Me> {
  return catchingUp(async () => ok(await login.hub.get_me()));
}
