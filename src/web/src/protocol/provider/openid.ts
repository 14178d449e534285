import type { Identity } from "@icp-sdk/core/agent";
import { fromHex, randomBytes, toBase64Url, toHex } from "../../hub/bytes.ts";
import { PlainError } from "../../hub/errors.ts";
import { caseOf, type NameParts, opt, type Provider } from "../../hub/types.ts";
import type { ProviderAnswer } from "./answer.ts";
import { type CodeRequest, challengeFor, newCodeRequest, redeem, type Tokens } from "./code.ts";

/** The arguments that `sign_in_openid` and `link_openid` share. */
export interface Token {
  id_token: string;
  salt: Uint8Array;
  unsigned_name: [] | [string];
  unsigned_name_parts: [] | [NameParts];
  access_token: [] | [string];
}

/** Asks a provider for a token that only `caller` can use. */
export type TokenSource = (caller: Identity) => Promise<Token>;

/** What is needed to take a provider's answer. It can be saved as JSON. */
export interface AwaitedAnswer {
  state: string;
  saltHex: string;
  issuer: string;
  providerName: string;
  code?: CodeRequest;
}

/** Where to send the person for a token. */
export interface TokenRequest {
  url: string;
  awaited: AwaitedAnswer;
}

const HYBRID_PATH = "/callback";
const MAX_DESCRIPTION_LENGTH = 300;
const MAX_ACCESS_TOKEN_LENGTH = 8192;
const CANCELLATIONS = ["access_denied", "user_cancelled_authorize"];

export async function newTokenRequest(provider: Provider, caller: Identity): Promise<TokenRequest> {
  const salt = randomBytes(32);
  const state = toBase64Url(randomBytes(16));
  const code = provider.code_flow[0] && newCodeRequest(provider.client_id, provider.code_flow[0]);
  const isPosted = caseOf(provider.response_mode) === "FormPost";
  const url = new URL(provider.authorization_endpoint[0] ?? "");
  const parameters = {
    client_id: provider.client_id,
    redirect_uri: code?.redirectUri ?? location.origin + HYBRID_PATH,
    response_type: provider.response_type,
    // A code comes in the query by default, and not every provider knows this parameter.
    ...((isPosted || !code) && { response_mode: isPosted ? "form_post" : "fragment" }),
    scope: provider.scope,
    nonce: await nonceFor(caller, salt),
    state,
    ...(code && { code_challenge: await challengeFor(code), code_challenge_method: "S256" }),
    ...(provider.selects_account && { prompt: "select_account" }),
  };
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  // Apple does not read "+" as a space.
  url.search = url.search.replaceAll("+", "%20");
  const awaited = { state, saltHex: toHex(salt), issuer: provider.issuer, providerName: provider.name, code };
  return { url: url.href, awaited };
}

export async function tokenIn(answer: ProviderAnswer, awaited: AwaitedAnswer, caller: Identity): Promise<Token> {
  checkAnswer(answer, awaited);
  const salt = fromHex(awaited.saltHex);
  const { idToken, accessToken }: Tokens = awaited.code
    ? await redeem(answer.code ?? "", awaited.code, { issuer: awaited.issuer, salt, caller })
    : { idToken: answer.idToken ?? "" };
  const [given, family] = unsignedNameIn(answer.user);
  const name = [given, family].filter(Boolean).join(" ") || undefined;
  return {
    id_token: idToken,
    salt,
    unsigned_name: opt(name),
    unsigned_name_parts: name ? [{ given: opt(given), family: opt(family) }] : [],
    // The sign-in must not fail for the sake of userinfo.
    access_token: opt(accessToken && accessToken.length <= MAX_ACCESS_TOKEN_LENGTH ? accessToken : undefined),
  };
}

/** Throws unless the answer is a yes, from the provider that was asked. */
export function checkAnswer(answer: ProviderAnswer, awaited: AwaitedAnswer): void {
  const name = awaited.providerName;
  const hasWhatWasAsked = Boolean(awaited.code ? answer.code : answer.idToken);
  if (answer.error || !hasWhatWasAsked) throw refusal(answer, name);
  if (!isFromProvider(answer, awaited)) {
    throw new PlainError(
      `That answer did not come from ${name}, so it was not used. Try again, or choose another way.`,
    );
  }
}

/** One provider can send the person on to another, whose code would then go to the first. */
function isFromProvider({ path, iss }: ProviderAnswer, { code, issuer }: AwaitedAnswer): boolean {
  if (path?.replace(/\/$/, "") !== (code ? new URL(code.redirectUri).pathname : HYBRID_PATH)) return false;
  // An ID token names its issuer itself.
  if (!code) return true;
  if (iss === undefined) return !code.namesIssuer;
  const [beforeTenant, afterTenant] = issuer.split("{tid}");
  return afterTenant === undefined ? iss === issuer : iss.startsWith(beforeTenant) && iss.endsWith(afterTenant);
}

function refusal({ error, errorDescription }: ProviderAnswer, name: string): PlainError {
  const advice = "Try again, or choose another way.";
  // `access_denied` is a provider's no as well as the person's, and only the description tells which.
  if (CANCELLATIONS.includes(error ?? "") && !errorDescription) {
    return new PlainError(`Signing in with ${name} was cancelled. ${advice}`);
  }
  const reason = (errorDescription ?? error)?.slice(0, MAX_DESCRIPTION_LENGTH);
  return new PlainError(`${name} could not sign you in. ${advice}${reason ? ` It said: “${reason}”` : ""}`);
}

/** Binds the token to `caller`. The salt keeps the provider from learning who that is. */
async function nonceFor(caller: Identity, salt: Uint8Array): Promise<string> {
  const hash = await crypto.subtle.digest(
    "SHA-256",
    new Uint8Array([...salt, ...caller.getPrincipal().toUint8Array()]),
  );
  return toBase64Url(new Uint8Array(hash));
}

/** The given name and the family name in Apple's `user`. */
function unsignedNameIn(user: string | undefined): (string | undefined)[] {
  try {
    const { firstName, lastName } = JSON.parse(user ?? "").name;
    return [firstName, lastName].map((part) => (typeof part === "string" && part.trim()) || undefined);
  } catch {
    return [];
  }
}
