import { type Grant, knownCase } from "../../hub/types.ts";

export function isAllowed({ status }: Grant): boolean {
  return knownCase(status) === "Allowed";
}

/** Whether the app has had the value, and has not been told to give it up. */
export function canRevoke({ status }: Grant): boolean {
  return !["Refused", "Revoked", "Withheld"].includes(knownCase(status) ?? "");
}

export function showsEvidence({ evidence }: Grant): boolean {
  return evidence.length > 0;
}
