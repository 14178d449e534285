import { fromHex } from "../hub/bytes.ts";

/** The link's secret. It leaves the address bar, and stays with this tab so that reloading works. */
export function takeSecret(): Uint8Array | undefined {
  const fragment = location.hash.slice(1) || String(history.state ?? "");
  history.replaceState(fragment, "", location.pathname);
  // Messaging apps often take the full stop or bracket after a link as part of it.
  const hex = fragment.match(/^[0-9a-f]{64}/i)?.[0];
  return hex ? fromHex(hex) : undefined;
}
