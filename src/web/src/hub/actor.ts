import { Actor, type ActorSubclass, HttpAgent, type Identity } from "@icp-sdk/core/agent";
import { Principal } from "@icp-sdk/core/principal";
import { type _SERVICE, idlFactory } from "../../../../build/bindings/hub.did.ts";
import { startChecker } from "./bls.ts";
import { fromHex } from "./bytes.ts";
import { answeringWhenShed } from "./shed.ts";
import type { Provider } from "./types.ts";

export type Hub = ActorSubclass<_SERVICE>;

const REQUEST_TIMEOUT_MS = 20_000;

// The hub writes its own id and its network's root key into every page that it serves.
const [id, rootKeyHex] = (document.querySelector<HTMLMetaElement>('meta[name="hub"]')?.content ?? "").split(" ");

export const hubId: Principal = Principal.fromText(id);

startChecker();

/** The hub, called as `identity`, or anonymously. */
export function hubAs(identity?: Identity): Hub {
  const agent = HttpAgent.createSync({
    host: location.origin,
    rootKey: fromHex(rootKeyHex),
    identity,
    retryTimes: 2,
    fetch: (input, init) => fetch(input, { ...init, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) }),
  });
  return answeringWhenShed(Actor.createActor<_SERVICE>(idlFactory, { agent, canisterId: hubId }));
}

/** The providers that can be signed in with now. */
export async function usableProviders(): Promise<Provider[]> {
  const providers = await hubAs().list_providers();
  return providers.filter((provider) => provider.authorization_endpoint.length > 0);
}
