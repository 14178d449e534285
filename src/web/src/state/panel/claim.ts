import { PlainError } from "../../hub/errors.ts";
import type { Claim, Shape, Value } from "../../hub/types.ts";
import Confirm from "../../screens/frame/Confirm.svelte";
import { openDialog } from "../../screens/frame/dialogs.ts";
import { appName, listText } from "../../screens/frame/words.ts";
import { fieldsOf, valueText } from "../../screens/value/text.ts";
import { session } from "../frame/current-login.svelte.ts";
import { records } from "./records.svelte.ts";

const FIRST_NAMES = ["name", "given_name", "family_name", "email", "phone_number", "address", "birthdate"];

export function isTyped({ source, level }: Claim): boolean {
  return source.id === "self" && "SelfAsserted" in level;
}

export function isFromAccount({ source }: Claim): boolean {
  return source.id.startsWith("openid:");
}

export function wasOffered({ offered_by }: Claim): boolean {
  return offered_by.length > 0;
}

/** Where a claim comes from, to follow its value. Nothing for what the person entered. */
export function sourceText(claim: Claim): string | undefined {
  if (claim.source.id === "self") return undefined;
  if (isFromAccount(claim)) return `From ${claim.source.label}`;
  if (!wasOffered(claim))
    return isUnvouched(claim) ? "Confirm it again with a new code" : "Confirmed with a mailed code";
  return `From ${claim.source.label === claim.offered_by[0] ? appName(claim.source.label) : claim.source.label}`;
}

/** An issuer's claim is verified exactly if the operator trusts that issuer for this kind of detail. */
export function isUnvouched({ source, level }: Claim): boolean {
  return source.id.startsWith("issuer:") && !("Verified" in level);
}

/** The everyday details first, the others by label. */
export function byImportance(a: { name: string; label: string }, b: { name: string; label: string }): number {
  const rank = (name: string): number => (FIRST_NAMES.includes(name) ? FIRST_NAMES.indexOf(name) : FIRST_NAMES.length);
  return rank(a.name) - rank(b.name) || a.label.localeCompare(b.label);
}

/** Throws a `PlainError` that says what is missing. */
export function completeValue(label: string, shape: Shape | undefined, value: Value | undefined): Value {
  if (!value) throw new PlainError(`Fill in “${label}”.`);
  const filled = "Map" in value ? value.Map.map(([name]) => name) : [];
  const missing = fieldsOf(shape).find((field) => field.required && !filled.includes(field.name));
  if (missing) throw new PlainError(`Fill in “${missing.label}”.`);
  return value;
}

export function askToDelete(claim: Claim): void {
  const receivers = records.receiversOf(claim);
  openDialog(Confirm, {
    title: "Delete this detail?",
    effects: [
      `${claim.label}: ${valueText(claim.value, records.shapeOf(claim.name))}`,
      receivers.length > 0 && `It will no longer be shared with ${listText(receivers)}.`,
      wasOffered(claim) && "Only its sender can give it to you again.",
    ],
    action: "Delete",
    run: () => session.change((hub) => hub.delete_claim({ id: claim.id })),
    done: "Deleted.",
  });
}
