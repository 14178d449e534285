import { Principal } from "@icp-sdk/core/principal";
import type { Hub } from "../../hub/actor.ts";
import { PlainError } from "../../hub/errors.ts";
import type { SettingsChange } from "../../hub/types.ts";

/** Takes an ID as it is often pasted: with spaces or quotes around it. */
export function toPrincipal(label: string, typed: string): Principal {
  try {
    return Principal.fromText(typed.replace(/["'\s]/g, "").toLowerCase());
  } catch {
    throw new PlainError(`“${label}” is not a valid ID. Copy it again, with all its dashes.`);
  }
}

/** A list written with commas, spaces or line breaks. */
export function toWords(typed: string): string[] {
  return [...new Set(typed.split(/[\s,;]+/).filter(Boolean))];
}

/** What `change` leaves out stays as it is. */
export function changeSettings(hub: Hub, change: Partial<SettingsChange>): ReturnType<Hub["update_settings"]> {
  const unchanged: SettingsChange = {
    admins: [],
    mailer: [],
    new_anchors_per_hour: [],
    domains: [],
    caretakers: [],
    verification_days: [],
  };
  return hub.update_settings({ ...unchanged, ...change });
}
