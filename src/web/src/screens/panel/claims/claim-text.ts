import type { Claim, Connection } from "../../../hub/types.ts";
import { isFromAccount, isUnvouched, wasOffered } from "../../../state/panel/claim.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import { appName } from "../../frame/words.ts";
import { valueText } from "../../value/text.ts";

export function labelledValueText(claim: Claim): string {
  return `${claim.label}: ${valueText(claim.value, records.shapeOf(claim.name))}`;
}

/** Where a claim comes from, to follow its value. Nothing for what the person entered. */
export function sourceText(claim: Claim): string | undefined {
  const { id, label } = claim.source;
  if (id === "self") return undefined;
  if (isFromAccount(claim)) return `From ${label}`;
  if (wasOffered(claim)) return `From ${isNamedByOrigin(claim) ? appName(label) : label}`;
  return isUnvouched(claim) ? "Confirm it again with a new code" : "Confirmed with a mailed code";
}

/** Whether the sender has no name but the origin of the app that it came through. */
export function isNamedByOrigin({ source, offered_by }: Claim): boolean {
  return source.label === offered_by[0];
}

/** The apps and people who get this claim. */
export function receiverNames(claim: Claim): string[] {
  return [...records.appsUsing(claim).map(nameOfApp), ...peopleNames(claim)];
}

/** The apps and people who are sent this claim's changes. */
export function followerNames(claim: Claim): string[] {
  const apps = records.appsUsing(claim).filter(({ keep_updated }) => keep_updated);
  return [...apps.map(nameOfApp), ...peopleNames(claim)];
}

function nameOfApp({ origin }: Connection): string {
  return appName(origin);
}

function peopleNames(claim: Claim): string[] {
  return records.peopleSeeing(claim).map(({ label }) => label);
}
