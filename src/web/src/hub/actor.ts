import { Actor, type ActorConfig, type ActorSubclass, type Identity } from "@icp-sdk/core/agent";
import { Principal } from "@icp-sdk/core/principal";
import { type _SERVICE, idlFactory } from "../../../../build/bindings/hub.did.ts";
import { ClockProofAgent } from "./agent.ts";
import { startChecker } from "./bls.ts";
import { fromHex } from "./bytes.ts";
import { nodeKeyStore } from "./node-keys.ts";
import { answeringWhenShed } from "./shed.ts";
import { send } from "./transport.ts";
import type { Provider } from "./types.ts";

export type Hub = ActorSubclass<_SERVICE>;

// The hub writes its own id and its network's root key into every page that it serves.
const [id, rootKeyHex] = (document.querySelector<HTMLMetaElement>('meta[name="hub"]')?.content ?? "").split(" ");

export const hubId: Principal = Principal.fromText(id);

startChecker();

/**
 * The hub, called as `identity`, or anonymously. One node answers a query. With `queryStrategy` "update" the
 * whole subnet does, which is slower, costs the hub cycles and needs an identity.
 */
export function hubAs(identity?: Identity, queryStrategy: ActorConfig["queryStrategy"] = "query"): Hub {
  const agent = ClockProofAgent.createSync({
    host: location.origin,
    rootKey: fromHex(rootKeyHex),
    identity,
    retryTimes: 2,
    subnetNodeKeyExpirableStore: nodeKeyStore,
    fetch: send,
  });
  const actor = Actor.createActor<_SERVICE>(idlFactory, { agent, canisterId: hubId, queryStrategy });
  // That a call was shed is one node's word, and must not pass for the subnet's answer.
  return queryStrategy === "update" ? actor : answeringWhenShed(actor);
}

/** The providers that can be signed in with now. */
export async function usableProviders(): Promise<Provider[]> {
  const providers = await hubAs().list_providers();
  return providers.filter((provider) => provider.authorization_endpoint.length > 0);
}
