import type { Identity } from "@icp-sdk/core/agent";
import { randomBytes, toBase64Url } from "../../hub/bytes.ts";
import { PlainError } from "../../hub/errors.ts";
import { caseOf, opt, type Provider } from "../../hub/types.ts";
import type { ProviderAnswer } from "./answer.ts";

/** The arguments that `sign_in_openid` and `link_openid` share. */
export interface Token {
  id_token: string;
  salt: Uint8Array;
  unsigned_name: [] | [string];
}

/** Asks a provider for a token that only `caller` can use. */
export type TokenSource = (caller: Identity) => Promise<Token>;

/** Where to send the person for a token, and what is needed to take the answer. */
export interface TokenRequest {
  url: string;
  state: string;
  salt: Uint8Array;
}

const MAX_DESCRIPTION_LENGTH = 200;
const CANCELLATIONS = ["access_denied", "user_cancelled_authorize"];

export async function newTokenRequest(provider: Provider, caller: Identity): Promise<TokenRequest> {
  const salt = randomBytes(32);
  const state = toBase64Url(randomBytes(16));
  const url = new URL(provider.authorization_endpoint[0] ?? "");
  const parameters = {
    client_id: provider.client_id,
    redirect_uri: `${location.origin}/callback`,
    response_type: provider.response_type,
    response_mode: caseOf(provider.response_mode) === "FormPost" ? "form_post" : "fragment",
    scope: provider.scope,
    nonce: await nonceFor(caller, salt),
    state,
    ...(provider.selects_account && { prompt: "select_account" }),
  };
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  // Apple does not read "+" as a space.
  url.search = url.search.replaceAll("+", "%20");
  return { url: url.href, state, salt };
}

export function tokenIn(answer: ProviderAnswer, salt: Uint8Array, providerName: string): Token {
  if (answer.idToken && !answer.error) {
    return { id_token: answer.idToken, salt, unsigned_name: opt(unsignedName(answer.user)) };
  }
  if (CANCELLATIONS.includes(answer.error ?? "")) {
    throw new PlainError(`Signing in with ${providerName} was cancelled. Try again, or choose another way.`);
  }
  const reason = (answer.errorDescription ?? answer.error)?.slice(0, MAX_DESCRIPTION_LENGTH);
  const quote = reason ? ` It said: “${reason}”` : "";
  throw new PlainError(`${providerName} could not sign you in. Try again, or choose another way.${quote}`);
}

/** Binds the token to `caller`. The salt keeps the provider from learning who that is. */
async function nonceFor(caller: Identity, salt: Uint8Array): Promise<string> {
  const hash = await crypto.subtle.digest(
    "SHA-256",
    new Uint8Array([...salt, ...caller.getPrincipal().toUint8Array()]),
  );
  return toBase64Url(new Uint8Array(hash));
}

function unsignedName(user: string | undefined): string | undefined {
  try {
    const { firstName, lastName } = JSON.parse(user ?? "").name;
    const parts = [firstName, lastName].filter((part) => typeof part === "string");
    return parts.join(" ").trim() || undefined;
  } catch {
    return undefined;
  }
}
