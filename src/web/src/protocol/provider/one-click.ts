import type { ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { fromHex, toHex } from "../../hub/bytes.ts";
import { PlainError } from "../../hub/errors.ts";
import type { Provider } from "../../hub/types.ts";
import type { Channel } from "../app/request.ts";
import { newLoginKey, parkKey, takeParkedKey } from "../login/login.ts";
import type { ProviderAnswer } from "./answer.ts";
import { askProvider, startAttempt, type Token, tokenIn } from "./openid.ts";
import { savedTrip, type Trip } from "./trip.ts";

/** A fresh token, and the key that it is bound to. */
export interface Pass {
  key: ECDSAKeyIdentity;
  token: Token;
}

export type FinishedTrip = Trip & { answer: ProviderAnswer };

export function findProvider(providers: Provider[], wanted: string): Provider | undefined {
  const bare = (issuer: string): string => issuer.replace(/^https:\/\/|\/$/g, "");
  return providers.find((provider) => [provider.issuer, ...provider.short_name].map(bare).includes(bare(wanted)));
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
  const key = await newLoginKey();
  const { url, state, salt } = await startAttempt(provider, key);
  await parkKey(state, key);
  savedTrip.write({ state, saltHex: toHex(salt), issuer: provider.issuer, providerName: provider.name });
  channel.save();
  location.replace(url);
  return new Promise(() => {});
}

export function takeFinishedTrip(): FinishedTrip | undefined {
  const trip = savedTrip.take();
  return trip?.answer && { ...trip, answer: trip.answer };
}

export async function passFrom({ state, saltHex, providerName, answer }: FinishedTrip): Promise<Pass> {
  const key = await takeParkedKey(state);
  const token = tokenIn(answer, fromHex(saltHex), providerName);
  if (!key) throw new PlainError("That sign-in took too long. Try again.");
  return { key, token };
}

export async function passThroughWindow(provider: Provider): Promise<Pass> {
  const key = await newLoginKey();
  return { key, token: await askProvider(provider, key) };
}
