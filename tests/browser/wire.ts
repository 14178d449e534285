// What a client that is written from the wire format has to do by itself.

import assert from "node:assert/strict";
import { Delegation, DelegationChain } from "@icp-sdk/core/identity";
import { Principal } from "@icp-sdk/core/principal";
import { base64, jsonFile } from "./test-app.ts";

export const bytes = (text) => new Uint8Array(Buffer.from(text, "base64"));
export const publicKeyOf = (key) => base64(key.getPublicKey().toDer());

export function chainOf({ publicKey, signerDelegation }) {
  const hops = signerDelegation.map(({ delegation: { pubkey, expiration, targets }, signature }) => ({
    delegation: new Delegation(
      bytes(pubkey),
      BigInt(expiration),
      targets?.map((id) => Principal.fromText(id)),
    ),
    signature: bytes(signature),
  }));
  return DelegationChain.fromDelegations(hops, bytes(publicKey));
}

export function redirectUrl(world, callback, message, query = "") {
  return `${world.hub.url}/authorize${query}#${new URLSearchParams({ message: JSON.stringify(message), callback, state: "a b&c" })}`;
}

export function listCallback(site) {
  const callback = `${site.origin}/?from=hub`;
  site.files.set("/.well-known/ii-auth-callbacks", jsonFile({ callbacks: [callback] }));
  return callback;
}

export async function redirected(page, callback) {
  await page.waitForURL((url) => url.href.startsWith(`${callback}#`));
  const fields = new URLSearchParams(new URL(page.url()).hash.slice(1));
  assert.equal(fields.get("state"), "a b&c");
  return JSON.parse(fields.get("message"));
}
