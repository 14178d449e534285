// ICRC-167: the requests come in the address's fragment, and the answers go back in the callback's.

import type { DerEncodedPublicKey } from "@icp-sdk/core/agent";
import { DelegationChain, ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { toDate } from "../../hub/types.ts";
import { Saved } from "../window-storage.ts";
import { INVALID_REQUEST, PARSE_ERROR, RpcError } from "./errors.ts";
import { AUTHENTICATE, METHODS } from "./methods.ts";
import { callbackOrigin } from "./origin.ts";
import type { Channel, Request } from "./request.ts";
import { errorReply, isCall, type Reply, takeCall } from "./rpc.ts";

const MAX_CALLS = 16;

/** Any site can link here with an app's callback, so nothing that speaks for the app is taken this way. */
const UNAUTHENTICATED_METHODS = new Map([...METHODS].filter(([name]) => name !== AUTHENTICATE));

const saved = new Saved<string>("redirect");

/** Undefined if this visit is no redirect. With `resume`, an earlier page's request counts too. */
export async function redirectChannel(resume: boolean): Promise<Channel | undefined> {
  const earlier = saved.take();
  const fresh = new URLSearchParams(location.hash.slice(1)).has("callback");
  const fragment = fresh ? location.hash.slice(1) : resume && earlier;
  if (!fragment) return undefined;

  const fields = new URLSearchParams(fragment);
  const callback = fields.get("callback") ?? "";
  const origin = await callbackOrigin(callback);
  const pageKey = await ECDSAKeyIdentity.generate();
  history.replaceState(null, "", location.pathname + location.search);
  saved.write(fragment);

  const finish = (message: Reply | Reply[]): void => {
    saved.take();
    const state = fields.get("state");
    const answer = `message=${encodeURIComponent(JSON.stringify(message))}`;
    location.replace(`${callback}#${answer}${state === null ? "" : `&state=${encodeURIComponent(state)}`}`);
  };

  const open: Channel["open"] = (onrequest) => {
    const message = parse(fields.get("message"));
    if (message === undefined) return finish(errorReply(null, new RpcError(PARSE_ERROR, "message must be JSON.")));
    const calls = [message].flat().filter(isCall);
    if (calls.length === 0 || calls.length > MAX_CALLS) {
      return finish(errorReply(null, new RpcError(INVALID_REQUEST, `message must hold 1 to ${MAX_CALLS} requests.`)));
    }
    const replies: Reply[] = [];
    let missing = calls.length;
    calls.forEach((call, index) => {
      const reply = (answer: Reply): void => {
        replies[index] = answer;
        if (--missing === 0) finish(Array.isArray(message) ? replies : answer);
      };
      const taken = takeCall(call, reply, UNAUTHENTICATED_METHODS);
      if (taken && !(taken instanceof RpcError)) onrequest(through(pageKey, taken));
    });
  };

  return { origin, open, hold() {}, save() {}, leave() {}, isGone: () => false };
}

/**
 * Has the hub delegate to a key of this page, which adds the hop to the requested key. Whoever forged
 * the link knows that key, and must find nothing of use in what the hub's nodes and gateways see.
 */
function through(pageKey: ECDSAKeyIdentity, request: Request): Request {
  const [delegation] = request.wants.delegation ?? [];
  const [session] = request.wants.session ?? [];
  const session_key = pageKey.getPublicKey().toDer();

  const extend = async (previous?: DelegationChain, appKey?: Uint8Array): Promise<DelegationChain | undefined> => {
    if (!previous || !appKey) return undefined;
    const { expiration, targets } = previous.delegations[0].delegation;
    const to = { toDer: () => appKey as DerEncodedPublicKey };
    return DelegationChain.create(pageKey, to, toDate(expiration), { previous, targets });
  };

  return {
    ...request,
    wants: {
      ...request.wants,
      ...(delegation && { delegation: [{ ...delegation, session_key }] }),
      ...(session && { session: [{ ...session, session_key }] }),
    },
    succeed: async (granted) =>
      request.succeed({
        ...granted,
        delegation: await extend(granted.delegation, delegation?.session_key),
        session: await extend(granted.session, session?.session_key),
      }),
  };
}

function parse(json: string | null): unknown {
  try {
    return JSON.parse(json ?? "");
  } catch {
    return undefined;
  }
}
