import type { Connection, Consent, Delivery, Grant } from "../../hub/types.ts";
import { session } from "../frame/current-login.svelte.ts";
import { stateOf } from "./records.svelte.ts";

export interface Status {
  text: string;
  tone?: "good" | "warning" | "error";
  meaning?: string;
}

const GRANT_STATUS: Record<string, Status> = {
  Allowed: { text: "Shared", tone: "good" },
  Paused: {
    text: "Paused",
    tone: "warning",
    meaning: "The value has changed or is gone. Nothing new is shared until you agree.",
  },
  Used: { text: "Shared once", meaning: "The app has to ask again." },
  Expired: { text: "Expired", meaning: "The app has to ask again." },
  Refused: { text: "Refused", meaning: "You chose not to share this." },
  Revoked: { text: "Revoked", meaning: "You took this back. The app has to ask again." },
  Withheld: { text: "Withheld", meaning: "Not shared, because you refused something else that the app requires." },
};

export function grantStatus({ status }: Grant): Status {
  return GRANT_STATUS[stateOf(status) ?? ""] ?? { text: "Not shared" };
}

export function isAllowed({ status }: Grant): boolean {
  return stateOf(status) === "Allowed";
}

/** Whether the app has had the value, and has not been told to give it up. */
export function canRevoke({ status }: Grant): boolean {
  return !["Refused", "Revoked", "Withheld"].includes(stateOf(status) ?? "");
}

export function deliveryStatus({ status }: Delivery): Status {
  switch (stateOf(status)) {
    case "Pending":
      return { text: "Pending", tone: "warning", meaning: "The app has not confirmed it yet." };
    case "Confirmed":
      return { text: "Confirmed", tone: "good", meaning: "The app confirmed it." };
    case "GivenUp":
      return { text: "Given up", tone: "error", meaning: "The app never confirmed it. Contact the app yourself." };
    default:
      return { text: "Unknown" };
  }
}

/** What `change` leaves out stays as it is. */
export function updateConnection(origin: string, change: Partial<Consent>): Promise<Connection> {
  const unchanged: Consent = {
    decisions: [],
    remember: true,
    expires_at: [],
    persona: [],
    keep_updated: [],
    may_offer: [],
  };
  return session.change((hub) => hub.update_connection({ origin, consent: { ...unchanged, ...change } }));
}
