const MAX_ORIGIN_BYTES = 255;

/** The origin under which the hub keeps principal and consent, or nothing if it would refuse the text. */
export function canonicalOrigin(given: string): string | undefined {
  const text = given.trim();
  // The URL parser would quietly repair a path, user info or a control character.
  if (!/^https?:\/\/[^/\\?#@\p{Cc}]+\/?$/iu.test(text) || text.length > 4 * MAX_ORIGIN_BYTES) return undefined;
  let url: URL;
  try {
    url = new URL(text);
  } catch {
    return undefined;
  }
  const loopback = /^(.*\.)?localhost$|^127(\.\d+){3}$|^\[::1\]$/.test(url.hostname);
  if ((url.protocol !== "https:" && !loopback) || url.origin.length > MAX_ORIGIN_BYTES) return undefined;
  // A canister is reachable under three gateway domains, and is the same app under each.
  return url.origin.replace(/^(https:\/\/[^.]*(?:\.raw)?)\.(?:icp0\.io|icp\.net)$/, "$1.ic0.app");
}
