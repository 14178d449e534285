// Picking one value for each kind of detail: a persona's defaults, or what another person gets.

import type { Choice, Claim, Decision, Value } from "../../hub/types.ts";
import { byImportance, completeValue, isUnvouched } from "./claim.ts";
import { records } from "./records.svelte.ts";

export interface ClaimPick {
  key: string;
  name: string;
  label: string;
  /** A claim's id, a value that the person types, or nothing. */
  choice: number | "typed" | "none";
  typed: Value | undefined;
}

const ALWAYS_OFFERED = ["name", "address"];

/** The key that a claim meets. One whose sender is not trusted must be asked for by that sender's name. */
export function keyOf(claim: Claim): string {
  return isUnvouched(claim) ? claim.key : claim.name;
}

export function claimsFor(key: string): Claim[] {
  return records.active.filter((claim) => claim.key === key || keyOf(claim) === key);
}

/** A pick for each kind of detail that the person has, and for each key of `chosen`, which gives claim ids. */
export function startPicks(chosen: Map<string, number | undefined>, fits: (claim: Claim) => boolean): ClaimPick[] {
  const keys = new Set([...ALWAYS_OFFERED, ...records.active.filter(fits).map(keyOf), ...chosen.keys()]);
  return [...keys].map((key) => startPick(key, chosen.get(key))).sort(byImportance);
}

export function toChoice({ key, label, choice, typed }: ClaimPick): Choice {
  if (choice === "typed") return { Typed: completeValue(label, records.shapeOf(key), typed) };
  const claim = claimsFor(key).find(({ id }) => id === choice);
  return claim ? { Claim: { id: claim.id, value: claim.value } } : { Refuse: null };
}

export function pickToDecision(pick: ClaimPick): Decision {
  return { key: pick.key, choice: toChoice(pick), evidence: [] };
}

function startPick(key: string, chosenId: number | undefined): ClaimPick {
  const claims = claimsFor(key);
  const choice = claims.find(({ id }) => id === chosenId)?.id ?? "none";
  const label = claims[0]?.label ?? records.labelOf(key);
  return { key, name: claims[0]?.name ?? key, label, choice, typed: undefined };
}
