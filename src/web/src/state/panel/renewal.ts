import type { Claim, Renewal } from "../../hub/types.ts";
import { isFromAccount } from "./claim.ts";

/** How the claim's own source can verify it again. */
export function renewalOf(claim: Claim, canMailCodes: boolean): Renewal {
  const { id, value, verified_at } = claim;
  return { claim_id: id, value, verified_at: verified_at[0] ?? 0n, by: renewerOf(claim, canMailCodes) };
}

function renewerOf(claim: Claim, canMailCodes: boolean): Renewal["by"] {
  const { id, label } = claim.source;
  const [app] = claim.offered_by;
  if (isFromAccount(claim)) return [{ Provider: { issuer: id.slice("openid:".length), name: label } }];
  if (app !== undefined) return [{ Issuer: { app, label } }];
  return canMailCodes ? [{ MailedCode: null }] : [];
}
