// A login is a throwaway key that the hub accepts for 30 minutes. It is kept in IndexedDB, where
// other windows of the hub can sign with it and no script can read it.

import { ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { createStore, del, entries, get, set, type UseStore } from "idb-keyval";
import { type Hub, hubAs } from "../../hub/actor.ts";
import { ok } from "../../hub/errors.ts";
import type { Outcome, SignedIn } from "../../hub/types.ts";

export interface Login {
  /** The hub, called as this login. */
  hub: Hub;
  key: ECDSAKeyIdentity;
  anchor: bigint;
}

/** A new login, and the answer to the app's request if one rode along. */
export interface Arrival {
  login: Login;
  outcome: Outcome | undefined;
}

interface StoredKey {
  keyPair: CryptoKeyPair;
  anchor?: bigint;
  /** By this device's clock, which may differ from the hub's. */
  storedAt: number;
}

const LOGIN_MS = 30 * 60_000;
const CURRENT = "login";

const store: UseStore = createStore("attribute-hub", "keys");

export function newLoginKey(): Promise<ECDSAKeyIdentity> {
  return ECDSAKeyIdentity.generate({ extractable: false });
}

/** The login of this browser. The hub may have ended it: any call can still answer `NotSignedIn`. */
export async function storedLogin(): Promise<Login | undefined> {
  const stored = await read(CURRENT);
  if (stored?.anchor === undefined) return undefined;
  const key = await ECDSAKeyIdentity.fromKeyPair(stored.keyPair);
  return { hub: hubAs(key), key, anchor: stored.anchor };
}

export function arrive(key: ECDSAKeyIdentity, signedIn: SignedIn): Arrival {
  return { login: { hub: hubAs(key), key, anchor: signedIn.anchor }, outcome: signedIn.app[0] };
}

/** Where the browser refuses storage, the login still serves the window that made it. */
export async function keepLogin({ key, anchor }: Login): Promise<void> {
  await write(CURRENT, { keyPair: key.getKeyPair(), anchor, storedAt: Date.now() }).catch(() => {});
}

export async function forgetLogin(): Promise<void> {
  await del(CURRENT, store).catch(() => {});
}

/** The key leaves this browser even if the hub cannot be told. */
export async function signOut(login: Login, everywhere = false): Promise<void> {
  await forgetLogin();
  ok(await login.hub.sign_out({ everywhere }));
}

/** Keeps a key that is no login yet while the window is away at a provider. */
export function parkKey(name: string, key: ECDSAKeyIdentity): Promise<void> {
  return write(`parked:${name}`, { keyPair: key.getKeyPair(), storedAt: Date.now() });
}

export async function takeParkedKey(name: string): Promise<ECDSAKeyIdentity | undefined> {
  const stored = await read(`parked:${name}`);
  if (!stored) return undefined;
  await del(`parked:${name}`, store);
  return ECDSAKeyIdentity.fromKeyPair(stored.keyPair);
}

function isStale({ storedAt }: StoredKey): boolean {
  return Date.now() - storedAt > LOGIN_MS;
}

async function read(name: string): Promise<StoredKey | undefined> {
  const stored = await get<StoredKey>(name, store).catch(() => undefined);
  return stored && !isStale(stored) ? stored : undefined;
}

async function write(name: string, key: StoredKey): Promise<void> {
  for (const [other, stored] of await entries<string, StoredKey>(store)) {
    if (isStale(stored)) await del(other, store);
  }
  await set(name, key, store);
}
