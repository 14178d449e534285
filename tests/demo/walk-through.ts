import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { ok } from "../world/canisters.ts";
import type { App } from "../world/examples.ts";
import { appRequest, fetchSession, type Hub, withAttributes } from "../world/hub.ts";
import type { Provider } from "../world/provider.ts";

/** A 1-click sign-in with no browser. What it prints comes from the example canister's own record. */
export async function walkThrough(hub: Hub, google: Provider, app: App): Promise<void> {
  const keys = ["email", "verified_email", "name"].map((name) => `openid:${google.issuer}:${name}`);
  const sessionKey = Ed25519KeyIdentity.generate();

  console.log("\n1. The app's canister hands out a nonce.");
  const nonce = ok(await app.actor().nonce());

  console.log("2. A user picks her account at the stand-in for Google, which issues an ID token.");
  console.log("3. The hub checks the token and certifies her email and name for this app: one update, one query.");
  const login = await hub.signIn(google, "alice", appRequest({ origin: app.origin, keys, nonce }, sessionKey));
  const session = await fetchSession(login, login.outcome, sessionKey);

  console.log("4. The app calls its canister as her, with the attributes attached.");
  const user = ok(await app.actor(withAttributes(session, hub.id)).register());

  console.log(`
The example canister verified:
  principal  ${session.identity.getPrincipal()}
  email      ${user.email[0]}
  name       ${user.name[0]}
`);
}
