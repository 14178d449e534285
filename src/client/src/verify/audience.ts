// Whom a proof is for. Without that, a backend can pass another's challenge off as its own, and log
// in there with the answer.

import { fail } from "./error.js";
import { canonicalOrigin } from "./origin.js";

/** The signed bytes give it one length byte. */
const MAX_AUDIENCE_BYTES = 255;
const RULE =
  "the audience must be an https origin, or http on localhost, with at most a plain path and 255 bytes in all";

/** A backend's address in the form that is signed, which is ASCII. Throws unless it is one. */
export function readAudience(address: unknown): string {
  if (typeof address !== "string" && !(address instanceof URL)) fail("InvalidConfig", RULE);
  // The path begins after the third slash.
  const parts = String(address).trim().split("/");
  const [origin, segments] = [canonicalOrigin(parts.slice(0, 3).join("/")), parts.slice(3)];
  if (segments.at(-1) === "") segments.pop();
  if (origin === undefined || !segments.every(isPlainSegment)) fail("InvalidConfig", RULE);
  const audience = [origin, ...segments].join("/");
  if (audience.length > MAX_AUDIENCE_BYTES) fail("InvalidConfig", RULE);
  return audience;
}

/** One that no URL parser rewrites, so that an address has one spelling. */
function isPlainSegment(segment: string): boolean {
  return /^[\w.~-]+$/.test(segment) && segment !== "." && segment !== "..";
}
