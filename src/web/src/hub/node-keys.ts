// The public keys with which the subnet's nodes sign their answers to queries. The agent's own store
// fails every query where the browser refuses storage.

import type { ExpirableStore, HttpAgent } from "@icp-sdk/core/agent";
import { createStore, del, get, set, type UseStore } from "idb-keyval";

type NodeKeys = Awaited<ReturnType<HttpAgent["fetchSubnetKeys"]>>;

interface Entry {
  keys: NodeKeys;
  storedAt: number;
}

const KEPT_MS = 5 * 60_000;

const inPage = new Map<string, Entry>();
/** Spares the window's next page a certificate. */
const inBrowser: UseStore = createStore("attribute-hub-nodes", "keys");

export const nodeKeyStore: ExpirableStore<NodeKeys> = {
  expirationTime: KEPT_MS,

  async get(canister: string): Promise<NodeKeys | undefined> {
    const entry = inPage.get(canister) ?? (await ifAllowed(() => get<Entry>(canister, inBrowser)));
    return entry && Math.abs(Date.now() - entry.storedAt) <= KEPT_MS ? entry.keys : undefined;
  },

  async set(canister: string, keys: NodeKeys): Promise<void> {
    const entry: Entry = { keys, storedAt: Date.now() };
    inPage.set(canister, entry);
    await ifAllowed(() => set(canister, entry, inBrowser));
  },

  async delete(canister: string): Promise<void> {
    inPage.delete(canister);
    await ifAllowed(() => del(canister, inBrowser));
  },
};

async function ifAllowed<T>(useStorage: () => Promise<T>): Promise<T | undefined> {
  try {
    return await useStorage();
  } catch {
    return undefined;
  }
}
