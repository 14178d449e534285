// Serves the page and verifies its sign-ins. Prints its origin once it listens.

import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { Challenges, verify } from "@attribute-hub/client/verify";

/** config.json, which is written once the canisters are deployed. */
export interface Config {
  hub: string;
  hubId: string;
  backend: string;
  host: string;
  rootKey: number[];
}

const challenges = new Challenges();

async function verifiedEmail(request: IncomingMessage): Promise<string> {
  const config: Config = JSON.parse(await readFile("config.json", "utf8"));
  const issuer = { canisterId: config.hubId, rootKey: Uint8Array.from(config.rootKey) };
  const { delegationChain, certifiedAttributes, proof } = JSON.parse(await text(request));
  const options = { origin: origin(), challenges, proof, require: ["verified_email"] };
  const { attributes } = await verify(delegationChain, certifiedAttributes, issuer, options);
  return String(attributes.get("verified_email"));
}

async function answer(request: IncomingMessage): Promise<[type: string, body: string]> {
  switch (request.url) {
    case "/challenge":
      return ["text/plain", challenges.create()];
    case "/email":
      return ["text/plain", await verifiedEmail(request)];
    case "/config.json":
      return ["application/json", await readFile("config.json", "utf8")];
    case "/page.js":
      return ["text/javascript", await readFile("dist/page.js", "utf8")];
    default:
      return ["text/html", await readFile("index.html", "utf8")];
  }
}

function origin(): string {
  return `http://localhost:${(server.address() as AddressInfo).port}`;
}

const server = createServer((request, response) =>
  answer(request).then(
    ([type, body]) => response.writeHead(200, { "content-type": `${type}; charset=utf-8` }).end(body),
    (error) => response.writeHead(400, { "content-type": "text/plain; charset=utf-8" }).end(String(error)),
  ),
).listen(0, "127.0.0.1", () => console.log(origin()));
