// Fetches the lists that an app publishes about itself.

import { RpcError } from "./errors.ts";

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
  const { body, contentType } = await download(file, maxBytes, refuse);
  const json = await new Response(body).json().catch(() => undefined);
  if (!Array.isArray(json?.[member])) throw refuse(`is not JSON of the form {"${member}": [...]}`);
  return { listed: json[member], contentType };
}

async function download(file: string, maxBytes: number, refuse: Refuse): Promise<{ body: Blob; contentType: string }> {
  try {
    const signal = AbortSignal.timeout(FETCH_TIMEOUT_MS);
    const response = await fetch(file, { redirect: "error", credentials: "omit", cache: "no-store", signal });
    if (response.status !== 200 || !response.body) throw refuse(`is answered with status ${response.status}`);
    const body = await readAtMost(response.body, maxBytes);
    if (!body) throw refuse(`has more than ${maxBytes} bytes`);
    return { body, contentType: response.headers.get("content-type") ?? "" };
  } catch (error) {
    if (error instanceof RpcError) throw error;
    throw refuse("cannot be read: it must allow cross-origin requests and not redirect");
  }
}

/** Undefined if the stream is longer, in which case the rest is never downloaded. */
async function readAtMost(
  stream: ReadableStream<Uint8Array<ArrayBuffer>>,
  maxBytes: number,
): Promise<Blob | undefined> {
  const reader = stream.getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  while (size <= maxBytes) {
    const chunk = await reader.read();
    if (chunk.done) return new Blob(chunks);
    chunks.push(chunk.value);
    size += chunk.value.length;
  }
  await reader.cancel();
  return undefined;
}
