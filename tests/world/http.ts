import { once } from "node:events";
import { createServer, type IncomingMessage, type RequestListener, request, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";

export interface Listening {
  port: number;
  stop(): Promise<void>;
}

const CONTENT_TYPES: Record<string, string> = {
  ".css": "text/css; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json",
  ".png": "image/png",
  ".svg": "image/svg+xml",
};

/** Serves on a free loopback port. A handler that throws answers 500. */
export async function listen(handler: (...args: Parameters<RequestListener>) => unknown): Promise<Listening> {
  const server = createServer(async (incoming, response) => {
    try {
      await handler(incoming, response);
    } catch (error) {
      if (!response.headersSent) response.writeHead(500, { "content-type": "text/plain; charset=utf-8" });
      response.end(String(error));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    async stop() {
      server.close();
      server.closeAllConnections();
    },
  };
}

export function pathOf(incoming: IncomingMessage): string {
  return new URL(incoming.url ?? "/", "http://localhost").pathname;
}

/** A path without an extension is a .well-known document, and those are JSON. */
export function contentType(path: string): string {
  return CONTENT_TYPES[extname(path) || ".json"] ?? "application/octet-stream";
}

/** Passes a request on to another loopback port, with its Host header as it is. */
export function forward(incoming: IncomingMessage, response: ServerResponse, port: number): void {
  const { method, url: path, headers } = incoming;
  const outgoing = request({ host: "127.0.0.1", port, method, path, headers }, (answer) => {
    answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
  });
  incoming.pipe(outgoing.on("error", () => response.destroy()));
}

/** GET for a `<name>.localhost` URL, which browsers resolve by themselves and Node does not. */
export async function getLocal(url: string): Promise<Response> {
  const { host, port, pathname, search } = new URL(url);
  const outgoing = request({ host: "127.0.0.1", port, path: pathname + search, headers: { host } }).end();
  const [answer] = (await once(outgoing, "response")) as [IncomingMessage];
  const headers = Object.entries(answer.headers).map(([name, value]): [string, string] => [name, String(value)]);
  return new Response(Buffer.concat(await answer.toArray()), { status: answer.statusCode, headers });
}

export function isLoopback(url: string): boolean {
  const { protocol, hostname } = new URL(url);
  if (["data:", "blob:", "about:"].includes(protocol)) return true;
  return ["127.0.0.1", "[::1]", "localhost"].includes(hostname) || hostname.endsWith(".localhost");
}
