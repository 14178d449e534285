import type { Hub } from "../../hub/actor.ts";
import { ok, PlainError } from "../../hub/errors.ts";
import {
  type AttributeRequest,
  type Connection,
  type Consent,
  emptyRequest,
  type Grant,
  plainKeyRequest,
  type Question,
} from "../../hub/types.ts";
import { currentLogin } from "../frame/current-login.svelte.ts";
import { showsEvidence } from "./grant.ts";

/** What `change` leaves out stays as it is. */
export function updateConnection(origin: string, change: Partial<Consent>): Promise<Connection> {
  const unchanged: Consent = {
    decisions: [],
    remember: true,
    expires_at: [],
    persona: [],
    keep_updated: [],
    may_offer: [],
  };
  return currentLogin.change((hub) => hub.update_connection({ origin, consent: { ...unchanged, ...change } }));
}

/** The question that the consent screen would ask if the app wanted this grant's key again. */
export async function fetchQuestion(hub: Hub, { origin, backend }: Connection, grant: Grant): Promise<Question> {
  const keys = [{ ...plainKeyRequest(grant.key), purpose: grant.purpose }];
  const attributes: AttributeRequest = {
    keys,
    nonce: [],
    singles: [true],
    assurance: [],
    evidence: [showsEvidence(grant)],
    verified_month: [],
  };
  const { questions } = ok(
    await hub.get_prompt({ app: { ...emptyRequest(origin), backend, attributes: [attributes] } }),
  );
  if (!questions[0]) throw new PlainError("The hub no longer knows this kind of detail, so it cannot be changed.");
  return questions[0];
}
