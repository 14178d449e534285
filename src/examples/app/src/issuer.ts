// What the shop, the residence form and the age check share: each has its own install of the issuer canister.

import { type _SERVICE, type Address, type Field, idlFactory } from "../../../../build/bindings/issuer.did.ts";
import { type AuthenticateOptions, authenticate } from "../../../client/src/index.js";
import { ADDRESS_PARTS, canister, config, ok } from "./config.ts";
import { element, input } from "./page.ts";

const issuer = canister<_SERVICE>(idlFactory);
let signedIn = issuer();

/** Signs in, and returns the attributes as the canister has verified them, by name. */
export async function signIn(request: Partial<AuthenticateOptions>): Promise<Map<string, Field>> {
  const { identity, identityWithAttributes } = await authenticate({
    hub: config.hub,
    backend: config.backend,
    nonce: issuer().nonce().then(ok),
    ...request,
  });
  const { fields } = ok(await issuer(identityWithAttributes).register());
  signedIn = issuer(identity);
  return new Map(fields.map((field) => [field.name, field]));
}

/** Signs in, asks only for leave to offer claims, and shows the form. */
export async function signInForOffers(): Promise<string> {
  await signIn({ offers: true });
  showForm();
  return "";
}

/** The canister checks and signs in an update, shows the signature in a query, and then offers the claim. */
export async function offer(submit: (canister: _SERVICE) => Promise<unknown>): Promise<void> {
  await submit(signedIn);
  ok(await signedIn.offer({ signature: ok(await signedIn.get_signature()) }));
  element("#next").hidden = false;
}

export function typedAddress(): Address {
  return Object.fromEntries(ADDRESS_PARTS.map((part) => [part, input(part).value])) as unknown as Address;
}

export function showForm(): void {
  element("#sign-in").hidden = true;
  element("form").hidden = false;
  element("form input").focus();
}
