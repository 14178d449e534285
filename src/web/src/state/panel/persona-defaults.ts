import type { Hub } from "../../hub/actor.ts";
import { ok } from "../../hub/errors.ts";
import type { Choice, PersonaDefault } from "../../hub/types.ts";
import { type ClaimPick, toChoice } from "./picks.ts";

/** Claim ids by name. */
type Defaults = Map<string, number>;

/** The defaults that no pick shows, because their claim is switched off for now. */
export function unlistedDefaults(defaults: Defaults, picks: ClaimPick[]): Defaults {
  const unpicked = new Set(picks.filter(({ choice }) => choice === "none").map(({ key }) => key));
  return new Map([...defaults].filter(([name]) => unpicked.has(name)));
}

/** Makes a claim of each typed value. An unlisted default stays, unless something is picked in its place. */
export async function saveDefaults(hub: Hub, picks: ClaimPick[], unlisted: Defaults): Promise<PersonaDefault[]> {
  // An incomplete value throws here, before any claim is made.
  const choices = picks.map((pick) => ({ name: pick.key, choice: toChoice(pick) }));
  const defaults: PersonaDefault[] = [];
  for (const { name, choice } of choices) {
    const claim_id = (await claimIdFor(hub, name, choice)) ?? unlisted.get(name);
    if (claim_id !== undefined) defaults.push({ name, claim_id });
  }
  return defaults;
}

async function claimIdFor(hub: Hub, name: string, choice: Choice): Promise<number | undefined> {
  if ("Claim" in choice) return choice.Claim.id;
  if ("Typed" in choice) return ok(await hub.set_claim({ id: [], name, value: choice.Typed })).id;
  return undefined;
}
