// "CLI access": whether a terminal may ask, in this browser, to act as the person at an app.
// It belongs to the browser because the terminal's answer goes to the computer that the browser runs on.

import { PlainError } from "../../hub/errors.ts";

export function hasCliAccess(anchor: bigint): boolean {
  try {
    return localStorage.getItem(storageName(anchor)) === "on";
  } catch {
    return false;
  }
}

export function setCliAccess(anchor: bigint, isOn: boolean): void {
  try {
    if (isOn) localStorage.setItem(storageName(anchor), "on");
    else localStorage.removeItem(storageName(anchor));
  } catch {
    throw new PlainError("This browser does not let Attribute Hub store the setting. Allow site data, then try again.");
  }
}

function storageName(anchor: bigint): string {
  return `cli-access:${anchor}`;
}
