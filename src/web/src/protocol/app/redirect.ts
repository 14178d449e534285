// ICRC-167: the requests come in the address's fragment, and the answers go back in the callback's.

import type { DerEncodedPublicKey } from "@icp-sdk/core/agent";
import { DelegationChain, ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { toDate } from "../../hub/types.ts";
import { WindowStorage } from "../window-storage.ts";
import { endDetour, isProven } from "./detour.ts";
import { INVALID_REQUEST, PARSE_ERROR, RpcError } from "./errors.ts";
import { AUTHENTICATE, METHODS, type RpcMethod } from "./methods.ts";
import { callbackOrigin } from "./origin.ts";
import type { Channel, Request } from "./request.ts";
import { errorReply, isCall, type Reply, takeCall } from "./rpc.ts";

const MAX_CALLS = 16;

/** Any site can link here with an app's callback, so nothing that speaks for the app is taken without a proof. */
const UNAUTHENTICATED_METHODS = new Map([...METHODS].filter(([name]) => name !== AUTHENTICATE));

const storage = new WindowStorage<string>("redirect");

/** Undefined if this visit is no redirect. With `resume`, an earlier page's request counts too. */
export async function redirectChannel(resume: boolean): Promise<Channel | undefined> {
  const fragment = takeFragment(resume);
  if (!fragment) return undefined;

  const fields = new URLSearchParams(fragment);
  const origin = await callbackOrigin(fields.get("callback") ?? "");
  const relay = await ECDSAKeyIdentity.generate();
  history.replaceState(null, "", location.pathname + location.search);
  storage.tryWrite(fragment);

  const open: Channel["open"] = isProven(fields)
    ? (onrequest) => takeCalls(fields, METHODS, onrequest)
    : (onrequest) => takeCalls(fields, UNAUTHENTICATED_METHODS, (request) => onrequest(relayed(request, relay)));
  return { origin, isHeldByApp: false, open, hold() {}, save() {}, leave() {}, isGone: () => false };
}

function takeFragment(resume: boolean): string | undefined {
  const earlier = storage.take();
  const current = location.hash.slice(1);
  if (new URLSearchParams(current).has("callback")) return current;
  return resume ? earlier : undefined;
}

/** Delivers the calls that need the person. The window returns to the app once every call has its reply. */
function takeCalls(
  fields: URLSearchParams,
  methods: ReadonlyMap<string, RpcMethod>,
  onrequest: (request: Request) => void,
): void {
  const refuse = (code: number, text: string): void => returnToApp(fields, errorReply(null, new RpcError(code, text)));
  const message = parseJson(fields.get("message"));
  const calls = [message].flat().filter(isCall);
  if (message === undefined) {
    refuse(PARSE_ERROR, "message must be JSON.");
    return;
  }
  if (calls.length === 0 || calls.length > MAX_CALLS) {
    refuse(INVALID_REQUEST, `message must hold 1 to ${MAX_CALLS} requests.`);
    return;
  }

  const replies: Reply[] = [];
  let unanswered = calls.length;
  const collect = (index: number, reply: Reply): void => {
    replies[index] = reply;
    unanswered -= 1;
    if (unanswered === 0) returnToApp(fields, Array.isArray(message) ? replies : reply);
  };
  for (const [index, call] of calls.entries()) {
    const taken = takeCall(call, (reply) => collect(index, reply), methods);
    if (taken && !(taken instanceof RpcError)) onrequest(taken);
  }
}

function returnToApp(fields: URLSearchParams, message: Reply | Reply[]): void {
  storage.take();
  endDetour();
  const state = fields.get("state");
  const statePart = state === null ? "" : `&state=${encodeURIComponent(state)}`;
  location.replace(`${fields.get("callback")}#message=${encodeURIComponent(JSON.stringify(message))}${statePart}`);
}

/**
 * Has the hub delegate to `relay`, a signing key of this page, which adds the hop to the app's session key.
 * Whoever forged the link knows that session key, and must find nothing of use in what the hub's nodes and
 * gateways see.
 */
function relayed(request: Request, relay: ECDSAKeyIdentity): Request {
  const [delegation] = request.wants.delegation ?? [];
  const [session] = request.wants.session ?? [];
  const session_key = relay.getPublicKey().toDer();
  return {
    ...request,
    wants: {
      ...request.wants,
      ...(delegation && { delegation: [{ ...delegation, session_key }] }),
      ...(session && { session: [{ ...session, session_key }] }),
    },
    succeed: async (signed) =>
      request.succeed({
        ...signed,
        delegation: await addHop(signed.delegation, relay, delegation?.session_key),
        session: await addHop(signed.session, relay, session?.session_key),
      }),
  };
}

async function addHop(
  previous: DelegationChain | undefined,
  relay: ECDSAKeyIdentity,
  sessionKey: Uint8Array | undefined,
): Promise<DelegationChain | undefined> {
  if (!previous || !sessionKey) return undefined;
  const { expiration, targets } = previous.delegations[0].delegation;
  const to = { toDer: () => sessionKey as DerEncodedPublicKey };
  return DelegationChain.create(relay, to, toDate(expiration), { previous, targets });
}

function parseJson(json: string | null): unknown {
  try {
    return JSON.parse(json ?? "");
  } catch {
    return undefined;
  }
}
