import { type AuthenticateOptions, authenticate, signChallengeFor } from "../../../client/src/index.js";
import { config, GOOGLE } from "./config.ts";
import { onClick } from "./page.ts";

async function signIn(request: Partial<AuthenticateOptions>): Promise<string> {
  const { delegationChain, certifiedAttributes, identity } = await authenticate({ hub: config.hub, ...request });
  const proof = await signChallengeFor(identity, await ask("/challenge"), config.backend);
  return ask("/greet", JSON.stringify({ delegationChain, certifiedAttributes, proof }));
}

async function ask(path: string, body?: string): Promise<string> {
  const response = await fetch(config.backend + path, { method: body ? "POST" : "GET", body });
  if (!response.ok) throw new Error(await response.text());
  return response.text();
}

onClick("#regular", () => signIn({ attributes: [{ key: "verified_email", required: true }, "name"] }));

onClick("#one-click", () =>
  signIn({ directOpenIdAuth: GOOGLE, attributes: [`openid:${GOOGLE}:verified_email`, `openid:${GOOGLE}:name`] }),
);
