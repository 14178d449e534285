import { type Delivery, type Grant, knownCase } from "../../../hub/types.ts";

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
  Refused: { text: "Refused", meaning: "You chose not to share this, or had nothing to share." },
  Revoked: { text: "Revoked", meaning: "You took this back. The app has to ask again." },
  Withheld: {
    text: "Withheld",
    meaning: "You held it back that time, or refused something else that the app requires. The app has to ask again.",
  },
};

export function grantStatus({ status }: Grant): Status {
  return GRANT_STATUS[knownCase(status) ?? ""] ?? { text: "Not shared" };
}

export function deliveryStatus({ status }: Delivery): Status {
  switch (knownCase(status)) {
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
