import { hubNow } from "../../hub/clock.ts";
import { PlainError } from "../../hub/errors.ts";
import { type Claim, type Shape, toDate, type Value } from "../../hub/types.ts";
import { missingField } from "../../hub/values.ts";

const EVERYDAY_ORDER = ["name", "given_name", "family_name", "email", "phone_number", "address", "birthdate"];

const LAPSES_SOON_MS = 30 * 24 * 60 * 60_000;

export function hasLapsed(claim: Claim): boolean {
  return !("Verified" in claim.level) && lapsesWithin(claim, 0);
}

/** Whether its verification has lapsed, or soon will. */
export function isDueForRenewal(claim: Claim): boolean {
  return lapsesWithin(claim, LAPSES_SOON_MS);
}

export function isNoLongerStated({ no_longer_stated }: Claim): boolean {
  return no_longer_stated[0] === true;
}

export function isTyped({ source, level }: Claim): boolean {
  return source.id === "self" && "SelfAsserted" in level;
}

export function isFromAccount({ source }: Claim): boolean {
  return source.id.startsWith("openid:");
}

export function wasOffered({ offered_by }: Claim): boolean {
  return offered_by.length > 0;
}

/** Until it lapses, an issuer's claim is verified exactly if the operator trusts that issuer for this kind of detail. */
export function isUnvouched(claim: Claim): boolean {
  return claim.source.id.startsWith("issuer:") && !("Verified" in claim.level) && !hasLapsed(claim);
}

/** The everyday details first, the others by label. */
export function byImportance(a: { name: string; label: string }, b: { name: string; label: string }): number {
  return rankOf(a.name) - rankOf(b.name) || a.label.localeCompare(b.label);
}

/** Throws a `PlainError` that says what is missing. */
export function completeValue(label: string, shape: Shape | undefined, value: Value | undefined): Value {
  if (!value) throw new PlainError(`Fill in “${label}”.`);
  const missing = missingField(value, shape);
  if (missing) throw new PlainError(`Fill in “${missing.label}”.`);
  return value;
}

function lapsesWithin({ verified_until: [until] }: Claim, ms: number): boolean {
  return until !== undefined && toDate(until).getTime() <= hubNow() + ms;
}

function rankOf(name: string): number {
  const place = EVERYDAY_ORDER.indexOf(name);
  return place === -1 ? EVERYDAY_ORDER.length : place;
}
