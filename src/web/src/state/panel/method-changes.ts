import { hubNow } from "../../hub/clock.ts";
import { type Me, type Method, toDate } from "../../hub/types.ts";
import { isKnownChange, noteKnownChanges } from "../../protocol/login/known-changes.ts";
import { currentLogin } from "../frame/current-login.svelte.ts";

export type MethodChange = NonNullable<Me["method_changes"][0]>[number];

const POINTED_OUT_MS = 30 * 24 * 60 * 60_000;

/** The ways to sign in that were added or removed lately, and not at or in sight of this browser. */
export function changesToPointOut(me: Me): MethodChange[] {
  const isRecent = ({ at }: MethodChange): boolean => hubNow() - toDate(at).getTime() < POINTED_OUT_MS;
  return changesOf(me).filter((change) => isRecent(change) && !isKnownChange(me.anchor, change.at));
}

export function dismissChanges({ anchor }: Me, changes: MethodChange[]): void {
  noteKnownChanges(
    anchor,
    changes.map(({ at }) => at),
  );
}

/** The panel does not point out this removal, unless it cannot tell it from another. */
export async function removeMethod({ id }: Method): Promise<void> {
  const timesBefore = changesOf(currentLogin.me).map(({ at }) => at);
  await currentLogin.change((hub) => hub.remove_method({ id }));
  const removals = changesOf(currentLogin.me).filter(({ at, added }) => !added && !timesBefore.includes(at));
  const isShown = currentLogin.me.methods.every((method) => method.id !== id);
  if (isShown && removals.length === 1) dismissChanges(currentLogin.me, removals);
}

function changesOf({ method_changes }: Me): MethodChange[] {
  return method_changes[0] ?? [];
}
