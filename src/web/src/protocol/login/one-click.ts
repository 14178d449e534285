// In the 1-click flow the sign-in window itself goes to the provider, and comes back with a token.

import { PlainError } from "../../hub/errors.ts";
import type { Provider } from "../../hub/types.ts";
import type { Channel } from "../app/request.ts";
import { checkAnswer, newTokenRequest, tokenIn } from "../provider/openid.ts";
import { type FinishedTrip, savedTrip, type Trip } from "../provider/trip.ts";
import { newLoginKey } from "./login.ts";
import type { BoundToken } from "./sign-in.ts";
import { deleteSigningKey, readSigningKey, writeSigningKey } from "./signing-keys.ts";

export function findProvider(providers: Provider[], wanted: string): Provider | undefined {
  const isWanted = (name: string): boolean => withoutSchemeAndSlash(name) === withoutSchemeAndSlash(wanted);
  return providers.find((provider) => isWanted(provider.issuer) || provider.short_name.some(isWanted));
}

/**
 * The provider's screen names the hub, not the app. One that may answer without showing it would let
 * any site collect an email with no click, so there the person clicks here first.
 */
export function canGoStraightTo(provider: Provider): boolean {
  try {
    return provider.selects_account && localStorage.getItem(`cuts-opener:${provider.issuer}`) === null;
  } catch {
    return false;
  }
}

/** From now on this provider gets a window of its own, so that this one keeps its link to the app. */
export function noteThatOpenerWasCut({ issuer }: Trip): void {
  localStorage.setItem(`cuts-opener:${issuer}`, "");
}

export async function leaveFor(provider: Provider, channel: Channel): Promise<never> {
  const loginKey = await newLoginKey();
  const { url, awaited } = await newTokenRequest(provider, loginKey);
  await writeSigningKey(parkedName(awaited.state), loginKey);
  savedTrip.write(awaited);
  channel.save();
  location.replace(url);
  return new Promise(() => {});
}

export async function tokenFromTrip(trip: FinishedTrip): Promise<BoundToken> {
  const { state, answer } = trip;
  const parked = await readSigningKey(parkedName(state));
  if (parked) await deleteSigningKey(parkedName(state));
  checkAnswer(answer, trip);
  if (!parked) throw new PlainError("That sign-in took too long. Try again.");
  return { loginKey: parked.signingKey, token: await tokenIn(answer, trip, parked.signingKey) };
}

/** Where the signing key waits while the window is away. */
function parkedName(state: string): string {
  return `parked:${state}`;
}

function withoutSchemeAndSlash(issuer: string): string {
  return issuer.replace(/^https:\/\/|\/$/g, "");
}
