import { Actor, HttpAgent, type Identity } from "@icp-sdk/core/agent";
import type { IDL } from "@icp-sdk/core/candid";

interface Config {
  /** The address of the hub's pages, and its canister id. */
  hub: string;
  hubId: string;
  /** This app's canister id, or its server's address. */
  backend: string;
  /** The network's API, and its root key where that is not mainnet's. */
  host: string;
  rootKey?: number[];
}

export const config: Config = await (await fetch("/config.json")).json();

export const GOOGLE = "https://accounts.google.com";

export const ADDRESS_PARTS = ["street_address", "postal_code", "locality", "region", "country"] as const;

/** Calls this app's canister as `identity`, or anonymously. */
export function canister<Service>(idl: IDL.InterfaceFactory): (identity?: Identity) => Service {
  const rootKey = config.rootKey && Uint8Array.from(config.rootKey);
  return (identity) => {
    const agent = HttpAgent.createSync({ host: config.host, rootKey, identity });
    return Actor.createActor<Service>(idl, { agent, canisterId: config.backend });
  };
}

export function ok<T>(result: { Ok: T } | { Err: { message: string } }): T {
  if ("Err" in result) throw new Error(result.Err.message);
  return result.Ok;
}
