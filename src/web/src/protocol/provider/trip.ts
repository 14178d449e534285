import { WindowStorage } from "../window-storage.ts";
import type { ProviderAnswer } from "./answer.ts";
import type { AwaitedAnswer } from "./openid.ts";

/** The sign-in window's own visit to a provider, in the 1-click flow. */
export interface Trip extends AwaitedAnswer {
  /** Set by /callback, and taken by the very next page. */
  answer?: ProviderAnswer;
}

export type FinishedTrip = Trip & { answer: ProviderAnswer };

export const savedTrip: WindowStorage<Trip> = new WindowStorage("trip");

/** Takes the window from /callback back to the sign-in page. */
export function finishTrip(trip: Trip, answer: ProviderAnswer): void {
  savedTrip.write({ ...trip, answer });
  location.replace("/authorize");
}

export function takeFinishedTrip(): FinishedTrip | undefined {
  const trip = savedTrip.take();
  return trip?.answer && { ...trip, answer: trip.answer };
}
