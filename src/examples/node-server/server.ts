// A server that is no canister. A chain and its attributes can be copied, so the browser also signs
// a challenge: that shows who is asking, and that they meant to ask this server.

import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { Challenges, type Issuer, VerifyError, verify } from "../../client/src/index.js";

const MAX_BODY_BYTES = 100_000;

/**
 * `issuer` is the hub's canister id, with the root key where that is not mainnet's. `origin` is the app's.
 *
 * `address` is where the page reaches this server, and every proof must be for it. Leave it out only for a
 * trial on 127.0.0.1: the server then also takes a proof that names no audience.
 */
export function greetingServer(issuer: Issuer, origin: string, address?: string): Server {
  const allowNoAudience = address === undefined;
  const challenges = new Challenges();

  async function greet(body: string, audience: string): Promise<string> {
    const { delegationChain, certifiedAttributes, proof } = JSON.parse(body);
    const options = { origin, audience, allowNoAudience, challenges, proof, require: ["verified_email"] };
    const { principal, attributes } = await verify(delegationChain, certifiedAttributes, issuer, options);
    return `Hello, ${attributes.get("name") ?? principal}! Your verified email is ${attributes.get("verified_email")}.`;
  }

  // Never the request's Host header, which the sender chooses.
  const ownAddress = (): string => address ?? `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const server = createServer(async (request, response) => {
    const headers = { "access-control-allow-origin": origin, "cache-control": "no-store" };
    const answer = (status: number, body: string) =>
      response.writeHead(status, { ...headers, "content-type": "text/plain; charset=utf-8" }).end(body);

    if (request.url === "/challenge") return answer(200, challenges.create());
    if (request.url !== "/greet") return answer(404, "Use /challenge or /greet.");
    if (!(Number(request.headers["content-length"]) <= MAX_BODY_BYTES)) return answer(413, "The request is too long.");
    try {
      answer(200, await greet(await text(request), ownAddress()));
    } catch (error) {
      if (error instanceof VerifyError) answer(401, error.message);
      else answer(400, "The request must be a JSON object.");
    }
  });
  return server;
}
