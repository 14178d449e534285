// A server that is no canister. A chain and its attributes can be copied, so the browser also signs
// a challenge: that shows who is asking.

import { createServer, type Server } from "node:http";
import { text } from "node:stream/consumers";
import { Challenges, type Issuer, VerifyError, verify } from "../../client/src/index.js";

const MAX_BODY_BYTES = 100_000;

/** `issuer` is the hub's canister id, with the root key where that is not mainnet's. `origin` is the app's. */
export function greetingServer(issuer: Issuer, origin: string): Server {
  const challenges = new Challenges();

  async function greet(body: string): Promise<string> {
    const { delegationChain, certifiedAttributes, proof } = JSON.parse(body);
    const options = { origin, challenges, proof, require: ["verified_email"] };
    const { principal, attributes } = await verify(delegationChain, certifiedAttributes, issuer, options);
    return `Hello, ${attributes.get("name") ?? principal}! Your verified email is ${attributes.get("verified_email")}.`;
  }

  return createServer(async (request, response) => {
    const headers = { "access-control-allow-origin": origin, "cache-control": "no-store" };
    const answer = (status: number, body: string) =>
      response.writeHead(status, { ...headers, "content-type": "text/plain; charset=utf-8" }).end(body);

    if (request.url === "/challenge") return answer(200, challenges.create());
    if (request.url !== "/greet") return answer(404, "Use /challenge or /greet.");
    if (!(Number(request.headers["content-length"]) <= MAX_BODY_BYTES)) return answer(413, "The request is too long.");
    try {
      answer(200, await greet(await text(request)));
    } catch (error) {
      if (error instanceof VerifyError) answer(401, error.message);
      else answer(400, "The request must be a JSON object.");
    }
  });
}
