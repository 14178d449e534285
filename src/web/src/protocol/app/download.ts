// Downloads a file from an app, which decides how large and how slow it is.

export interface Downloaded {
  body: Blob;
  contentType: string;
}

export interface Bounds {
  maxBytes: number;
  /** For the whole download, body included. */
  timeoutMs: number;
}

/** The message follows "that file". */
export class DownloadError extends Error {
  /** Undefined if no answer could be read. */
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }
}

/** Sends no cookies, follows no redirect and takes status 200 alone. Throws nothing but a `DownloadError`. */
export async function download(file: string, { maxBytes, timeoutMs }: Bounds): Promise<Downloaded> {
  try {
    const signal = AbortSignal.timeout(timeoutMs);
    const response = await fetch(file, { redirect: "error", credentials: "omit", cache: "no-store", signal });
    const { status } = response;
    if (status !== 200 || !response.body) throw new DownloadError(`is answered with status ${status}`, status);
    // Node's fetch lets go of the signal if garbage is collected while the body is still coming.
    const body = await readAtMost(response.body.pipeThrough(new TransformStream(), { signal }), maxBytes);
    if (!body) throw new DownloadError(`has more than ${maxBytes} bytes`, status);
    return { body, contentType: response.headers.get("content-type") ?? "" };
  } catch (error) {
    if (error instanceof DownloadError) throw error;
    throw new DownloadError("cannot be read: it must allow cross-origin requests and not redirect");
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
