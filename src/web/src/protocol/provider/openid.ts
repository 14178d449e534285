import type { Identity } from "@icp-sdk/core/agent";
import { mount, unmount } from "svelte";
import { randomBytes, toBase64Url } from "../../hub/bytes.ts";
import { Cancelled, PlainError } from "../../hub/errors.ts";
import { caseOf, opt, type Provider } from "../../hub/types.ts";
import ProviderWindow from "../../screens/login/ProviderWindow.svelte";
import { type CallbackMessage, callbackChannel, type ProviderAnswer } from "./answer.ts";

/** The arguments that `sign_in_openid` and `link_openid` share. */
export interface Token {
  id_token: string;
  salt: Uint8Array;
  unsigned_name: [] | [string];
}

export interface Attempt {
  url: string;
  state: string;
  salt: Uint8Array;
}

const MAX_DESCRIPTION_LENGTH = 200;
const CANCELLATIONS = ["access_denied", "user_cancelled_authorize"];

let openWindows = 0;

/** On a phone a provider's window is a tab in front of this one, which the browser may then freeze. */
export function isBehindProvider(): boolean {
  return openWindows > 0 && document.hidden;
}

/** The address that asks a provider for a token that only `caller` can use. */
export async function startAttempt(provider: Provider, caller: Identity): Promise<Attempt> {
  const salt = randomBytes(32);
  const state = toBase64Url(randomBytes(16));
  const nonce = await crypto.subtle.digest(
    "SHA-256",
    new Uint8Array([...salt, ...caller.getPrincipal().toUint8Array()]),
  );
  const url = new URL(provider.authorization_endpoint[0] ?? "");
  const parameters = {
    client_id: provider.client_id,
    redirect_uri: `${location.origin}/callback`,
    response_type: provider.response_type,
    response_mode: caseOf(provider.response_mode) === "FormPost" ? "form_post" : "fragment",
    scope: provider.scope,
    nonce: toBase64Url(new Uint8Array(nonce)),
    state,
    ...(provider.selects_account && { prompt: "select_account" }),
  };
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  // Apple does not read "+" as a space.
  url.search = url.search.replaceAll("+", "%20");
  return { url: url.href, state, salt };
}

/** Gets a token in a window of its own, while a dialog on this page waits for it. */
export async function askProvider(provider: Provider, caller: Identity): Promise<Token> {
  const { url, state, salt } = await startAttempt(provider, caller);
  const channel = callbackChannel();
  let dialog: object | undefined;
  openWindows++;
  try {
    const answer = await new Promise<ProviderAnswer>((resolve, reject) => {
      channel.onmessage = ({ data }: MessageEvent<CallbackMessage>) => {
        if (!("answer" in data) || data.answer.state !== state) return;
        channel.postMessage({ taken: state } satisfies CallbackMessage);
        resolve(data.answer);
      };
      const props = { name: provider.name, url, oncancel: () => reject(new Cancelled()) };
      dialog = mount(ProviderWindow, { target: document.body, props });
    });
    return tokenIn(answer, salt, provider.name);
  } finally {
    openWindows--;
    channel.close();
    if (dialog) await unmount(dialog);
  }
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

function unsignedName(user: string | undefined): string | undefined {
  try {
    const { firstName, lastName } = JSON.parse(user ?? "").name;
    const parts = [firstName, lastName].filter((part) => typeof part === "string");
    return parts.join(" ").trim() || undefined;
  } catch {
    return undefined;
  }
}
