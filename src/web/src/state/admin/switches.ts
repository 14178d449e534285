// What admins and caretakers can both switch off. An admin's own calls name the change better in the log.

import type { Principal } from "@icp-sdk/core/principal";
import type { Switch } from "../../hub/types.ts";
import { currentLogin } from "../frame/current-login.svelte.ts";

export function switchOff(what: Switch): Promise<null> {
  return currentLogin.change((hub) => hub.switch_off(what));
}

/** Call it once the person has confirmed that people may be locked out. */
export function removeProvider(issuer: string): Promise<null> {
  if (currentLogin.me.is_admin) return currentLogin.change((hub) => hub.remove_provider({ issuer }));
  return switchOff({ Provider: { issuer, confirm_lock_out: true } });
}

/** Call it once the person has confirmed that people may be locked out. */
export function dropSigningKey(issuer: string, key_id: string): Promise<null> {
  return switchOff({ ProviderKey: { issuer, key_id, confirm_lock_out: true } });
}

export function removeIssuer(id: Principal): Promise<null> {
  if (currentLogin.me.is_admin) return currentLogin.change((hub) => hub.remove_issuer({ id }));
  return switchOff({ Issuer: { id } });
}
