// Signing keys are kept in IndexedDB, where other windows of the hub can sign with them and no script can read them.

import { ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { createStore, del, entries, get, set, type UseStore } from "idb-keyval";

interface Entry {
  keyPair: CryptoKeyPair;
  /** Absent while the signing key is no login yet. */
  anchor?: bigint;
  /** By this device's clock, which may differ from the hub's. */
  storedAt: number;
}

const LOGIN_MS = 30 * 60_000;

const store: UseStore = createStore("attribute-hub", "keys");

export async function readSigningKey(
  name: string,
): Promise<{ signingKey: ECDSAKeyIdentity; anchor?: bigint } | undefined> {
  const entry = await readEntry(name);
  if (!entry || isStale(entry)) return undefined;
  return { signingKey: await ECDSAKeyIdentity.fromKeyPair(entry.keyPair), anchor: entry.anchor };
}

export async function writeSigningKey(name: string, signingKey: ECDSAKeyIdentity, anchor?: bigint): Promise<void> {
  const entry: Entry = { keyPair: signingKey.getKeyPair(), anchor, storedAt: Date.now() };
  await deleteStaleEntries();
  await set(name, entry, store);
}

export async function deleteSigningKey(name: string): Promise<void> {
  await del(name, store);
}

/** A browser that refuses storage holds nothing. Firefox says so by throwing at once. */
async function readEntry(name: string): Promise<Entry | undefined> {
  try {
    return await get<Entry>(name, store);
  } catch {
    return undefined;
  }
}

async function deleteStaleEntries(): Promise<void> {
  for (const [name, entry] of await entries<string, Entry>(store)) {
    if (isStale(entry)) await deleteSigningKey(name);
  }
}

function isStale({ storedAt }: Entry): boolean {
  return Date.now() - storedAt > LOGIN_MS;
}
