// Written as for Internet Identity: only the provider's address and canister id differ.

import { AuthClient, scopedKeys } from "@icp-sdk/auth/client";
import { AttributesIdentity } from "@icp-sdk/core/identity";
import { Principal } from "@icp-sdk/core/principal";
import { backend, watchRecord } from "./backend.ts";
import { config, ok } from "./config.ts";
import { onClick } from "./page.ts";

async function signIn(client: AuthClient, keys: string[]): Promise<string> {
  const [identity, attributes] = await Promise.all([
    client.signIn(),
    client.requestAttributes({ keys, nonce: backend().nonce().then(ok) }),
  ]);
  const signer = { canisterId: Principal.fromText(config.hubId) };
  ok(await backend(new AttributesIdentity({ inner: identity, attributes, signer })).register());
  watchRecord(identity);
  return backend(identity).greet();
}

const identityProvider = `${config.hub}/authorize`;
const regular = new AuthClient({ identityProvider });
const oneClick = new AuthClient({ identityProvider, openIdProvider: "google" });

onClick("#regular", () => signIn(regular, ["verified_email", "name"]));
onClick("#one-click", () => signIn(oneClick, scopedKeys({ openIdProvider: "google" })));
