// Fetches the lists that an app publishes about itself.

import { type DownloadError, download } from "./download.ts";
import type { RpcError } from "./errors.ts";

/** Words why a file does not count. `cause` follows "that file". */
type Refuse = (cause: string) => RpcError;

const FETCH_TIMEOUT_MS = 15_000;

/** A single node can forge what a `.raw` host serves, so a canister's file comes through the certifying gateway. */
export function wellKnown(origin: string, name: string): string {
  const certified = origin.replace(
    /^(https?:\/\/[^.]+)\.raw\.(ic0\.app|icp0\.io|icp\.net|localhost)(:\d+)?$/,
    "$1.$2$3",
  );
  return `${certified}/.well-known/${name}`;
}

/** The array under `member` in a JSON file. */
export async function fetchWellKnownList(
  file: string,
  member: string,
  maxBytes: number,
  refuse: Refuse,
): Promise<{ listed: unknown[]; contentType: string }> {
  const { body, contentType } = await download(file, { maxBytes, timeoutMs: FETCH_TIMEOUT_MS }).catch(
    (error: DownloadError) => Promise.reject(refuse(error.message)),
  );
  const json = await new Response(body).json().catch(() => undefined);
  if (!Array.isArray(json?.[member])) throw refuse(`is not JSON of the form {"${member}": [...]}`);
  return { listed: json[member], contentType };
}
