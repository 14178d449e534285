// Has a provider state again what it knows about an account that is linked already.

import { usableProviders } from "../../hub/actor.ts";
import { fromBase64 } from "../../hub/bytes.ts";
import { causedBy, ok, PlainError } from "../../hub/errors.ts";
import type { Provider } from "../../hub/types.ts";
import type { Token, TokenSource } from "../provider/openid.ts";
import { fetchMe, type Login } from "./login.ts";

export async function renewAccount(
  login: Login,
  issuer: string,
  through: (provider: Provider) => TokenSource,
): Promise<void> {
  const provider = (await usableProviders()).find((provider) => provider.issuer === issuer);
  if (!provider) throw new PlainError("That account's provider is not offered here now.");
  const token = await through(provider)(login.signingKey);
  const anotherAccount = new PlainError(
    `That is another ${provider.name} account. Try again, and choose the one that you have linked.`,
  );
  // After a recent sign-in the hub would link it, and a slip at the provider would add a way to sign in.
  if (await isOfAnotherAccount(login, token)) throw anotherAccount;
  try {
    ok(await login.hub.link_openid(token));
  } catch (error) {
    throw causedBy(error, "FreshSignInNeeded") ? anotherAccount : error;
  }
}

/** As far as the page can tell, which knows an account by its address alone. */
async function isOfAnotherAccount(login: Login, token: Token): Promise<boolean> {
  const email = emailIn(token)?.toLowerCase();
  if (email === undefined) return false;
  const { methods } = await fetchMe(login);
  const linked = methods.flatMap(({ kind: [kind] }) => (kind && "OpenId" in kind ? kind.OpenId.email : []));
  return !linked.some((known) => known.toLowerCase() === email);
}

function emailIn({ id_token }: Token): string | undefined {
  try {
    const payload = fromBase64(id_token.split(".")[1].replaceAll("-", "+").replaceAll("_", "/"));
    const { email } = JSON.parse(new TextDecoder().decode(payload));
    return typeof email === "string" ? email : undefined;
  } catch {
    return undefined;
  }
}
