// Gets a delegation for a terminal, and takes it there.

import type { DerEncodedPublicKey } from "@icp-sdk/core/agent";
import { DelegationChain, ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { hubId } from "../../hub/actor.ts";
import { ok, PlainError } from "../../hub/errors.ts";
import { catchingUp } from "../../hub/lag.ts";
import { type AppRequest, emptyRequest, toDate } from "../../hub/types.ts";
import { expectPart, toSignedParts } from "../app/request.ts";
import type { Login } from "../login/login.ts";
import { hasCliAccess } from "./access.ts";
import type { TerminalRequest } from "./request.ts";

/**
 * The origin of a terminal that names no app. It lies under the hub's own canister id, so no app can sign in as it,
 * and it is the same at each of the hub's domains. Changing it would change every such identity.
 */
export const TERMINAL_ORIGIN: string = `https://cli.${hubId.toText()}.ic0.app`;

const MINUTE_NS = 60_000_000_000n;

export function mayAsk({ appOrigin }: TerminalRequest, anchor: bigint): boolean {
  return appOrigin === undefined || hasCliAccess(anchor);
}

/**
 * The hub delegates to a throwaway key of this page, which adds the hop to the terminal's key. Whoever made up
 * the link knows that key, and must find nothing of use in what the hub's nodes and gateways see.
 */
export async function delegateTo(request: TerminalRequest, { hub, anchor }: Login): Promise<DelegationChain> {
  if (!mayAsk(request, anchor)) throw new PlainError("CLI access is switched off in this browser.");
  const relay = await ECDSAKeyIdentity.generate();
  const lifetime = BigInt(request.minutes) * MINUTE_NS;
  const app: AppRequest = {
    ...emptyRequest(request.appOrigin ?? TERMINAL_ORIGIN),
    delegation: [{ session_key: relay.getPublicKey().toDer(), max_time_to_live: [lifetime], targets: [] }],
  };
  const outcome = ok(await hub.authorize({ app, consent: [] }));
  if (!("Prepared" in outcome)) throw new Error("The hub asks for consent, though no attribute was asked for.");
  const signed = await catchingUp(async () => ok(await hub.get_signed(outcome.Prepared)));

  const previous = expectPart(toSignedParts(signed).delegation);
  const terminal = { toDer: () => request.sessionKey as DerEncodedPublicKey };
  return DelegationChain.create(relay, terminal, toDate(previous.delegations[0].delegation.expiration), { previous });
}

/** Leaves this page. The terminal sends the browser back with a `status`. */
export function handOver({ callback, nonce }: TerminalRequest, chain: DelegationChain): void {
  const form = Object.assign(document.createElement("form"), { method: "post", action: callback, hidden: true });
  for (const [name, value] of Object.entries({ nonce, delegation: JSON.stringify(chain.toJSON()) })) {
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
  }
  document.body.append(form);
  form.submit();
}
