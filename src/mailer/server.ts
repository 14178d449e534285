import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Principal } from "@icp-sdk/core/principal";
import { Checks } from "./checks.ts";
import type { Config } from "./config.ts";
import { Refusal } from "./refusal.ts";
import { identityOf } from "./secret.ts";

export interface Mailer {
  /** What the hub's settings must name. */
  id: Principal;
  url: string;
  stop(): Promise<void>;
}

const MAX_BODY_BYTES = 1024;
const REQUEST_TIMEOUT_MS = 10_000;

/** Listens on loopback: the operator's reverse proxy brings TLS and limits each client's rate. */
export async function startMailer(config: Config, log: (line: string) => void = logToStderr): Promise<Mailer> {
  const checks = new Checks(config, log);
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, async (request, response) => {
    try {
      allowOrigin(request, response, config.hubOrigins);
      if (request.method === "OPTIONS") response.writeHead(204).end();
      else reply(response, 200, await route(request, checks));
    } catch (error) {
      if (!(error instanceof Refusal)) log(`a request failed: ${error}`);
      const { status, message } = error instanceof Refusal ? error : new Refusal(500, "The mail service failed.");
      // The rest of a refused body is never read.
      if (!request.complete) response.setHeader("connection", "close");
      reply(response, status, { message });
    }
  });
  await once(server.listen(config.port, "127.0.0.1"), "listening");
  return {
    id: identityOf(config.secret).getPrincipal(),
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop: () => new Promise((stopped) => server.close(() => stopped())),
  };
}

async function route(request: IncomingMessage, checks: Checks): Promise<object> {
  if (request.url !== "/send" && request.url !== "/confirm") throw new Refusal(404, "Use /send or /confirm.");
  if (request.method !== "POST") throw new Refusal(405, "Use POST.");
  const { ticket: ticketHex, code } = await readJson(request);
  if (typeof ticketHex !== "string" || !/^([0-9a-f]{2}){1,64}$/i.test(ticketHex)) {
    throw new Refusal(400, "The ticket must be the one from the hub, in hex.");
  }
  const ticket = new Uint8Array(Buffer.from(ticketHex, "hex"));
  if (request.url === "/send") return checks.send(ticket).then(() => ({}));
  if (typeof code !== "string") throw new Refusal(400, "The code must be text.");
  return checks.confirm(ticket, code);
}

function allowOrigin({ headers: { origin } }: IncomingMessage, response: ServerResponse, allowed: string[]): void {
  response.setHeader("vary", "origin");
  if (origin === undefined) return;
  if (!allowed.includes(origin)) throw new Refusal(403, "Only the hub's pages may use this service.");
  response.setHeader("access-control-allow-origin", origin);
  response.setHeader("access-control-allow-methods", "POST");
  response.setHeader("access-control-allow-headers", "content-type");
  response.setHeader("access-control-max-age", "3600");
}

async function readJson(request: IncomingMessage): Promise<Record<string, unknown>> {
  let body = Buffer.alloc(0);
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    body = Buffer.concat([body, chunk]);
    if (body.length > MAX_BODY_BYTES) throw new Refusal(413, `The request is over ${MAX_BODY_BYTES} bytes.`);
  }
  try {
    return { ...JSON.parse(body.toString()) };
  } catch {
    throw new Refusal(400, "The request must be JSON.");
  }
}

function reply(response: ServerResponse, status: number, body: object): void {
  const headers = { "content-type": "application/json", "x-content-type-options": "nosniff" };
  response.writeHead(status, { ...headers, "cache-control": "no-store" }).end(JSON.stringify(body));
}

function logToStderr(line: string): void {
  console.error(`mailer: ${line}`);
}
