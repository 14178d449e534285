// The code flow with PKCE: from a provider's answer to its tokens.

import type { Identity } from "@icp-sdk/core/agent";
import { hubAs } from "../../hub/actor.ts";
import { randomBytes, toBase64Url } from "../../hub/bytes.ts";
import { ok } from "../../hub/errors.ts";
import type { CodeFlow } from "../../hub/types.ts";

/** What is needed to redeem one code. It can be saved as JSON. */
export interface CodeRequest {
  clientId: string;
  verifier: string;
  redirectUri: string;
  /** Only for a public client, whose code the page may redeem. */
  tokenEndpoint?: string;
  namesIssuer: boolean;
}

export interface Tokens {
  idToken: string;
  accessToken?: string;
}

const PATIENCE_MS = 10_000;

export function newCodeRequest(clientId: string, flow: CodeFlow): CodeRequest {
  return {
    clientId,
    verifier: toBase64Url(randomBytes(32)),
    redirectUri: location.origin + flow.redirect_path,
    tokenEndpoint: flow.has_secret ? undefined : flow.token_endpoint[0],
    namesIssuer: flow.names_issuer,
  };
}

export async function challengeFor({ verifier }: CodeRequest): Promise<string> {
  return toBase64Url(new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(verifier))));
}

/** In the page where that works, which costs the hub nothing. Otherwise the hub does it, and gives the reason if it fails. */
export async function redeem(
  code: string,
  request: CodeRequest,
  binding: { issuer: string; salt: Uint8Array; caller: Identity },
): Promise<Tokens> {
  const tokens = await redeemInPage(code, request).catch(() => undefined);
  if (tokens) return tokens;
  const { issuer, salt, caller } = binding;
  const argument = { issuer, salt, code, code_verifier: request.verifier, redirect_uri: request.redirectUri };
  const redeemed = ok(await hubAs(caller).redeem_code(argument));
  return { idToken: redeemed.id_token, accessToken: redeemed.access_token[0] };
}

async function redeemInPage(code: string, request: CodeRequest): Promise<Tokens | undefined> {
  const { tokenEndpoint, clientId, redirectUri, verifier } = request;
  if (!tokenEndpoint) return undefined;
  const post = (fields: Record<string, string>): Promise<Response> =>
    fetch(tokenEndpoint, {
      method: "POST",
      body: new URLSearchParams({ grant_type: "authorization_code", client_id: clientId, ...fields }),
      credentials: "omit",
      redirect: "error",
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
  // Without CORS a form still arrives and uses the code up, and only its answer is withheld. So one with no code goes first.
  await post({});
  const { id_token, access_token } = await (
    await post({ code, code_verifier: verifier, redirect_uri: redirectUri })
  ).json();
  if (typeof id_token !== "string") return undefined;
  return { idToken: id_token, accessToken: typeof access_token === "string" ? access_token : undefined };
}
