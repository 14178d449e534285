import { Saved } from "../window-storage.ts";
import type { ProviderAnswer } from "./answer.ts";

/** The sign-in window's own visit to a provider, in the 1-click flow. */
export interface Trip {
  state: string;
  saltHex: string;
  issuer: string;
  providerName: string;
  /** Set by /callback, and taken by the very next page. */
  answer?: ProviderAnswer;
}

export const savedTrip: Saved<Trip> = new Saved("trip");
