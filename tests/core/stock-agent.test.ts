// The main job on stock @icp-sdk/core alone, with certificate and query verification on.

import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { after, test } from "node:test";
import { Actor, HttpAgent, IC_ROOT_KEY } from "@icp-sdk/core/agent";
import {
  AttributesIdentity,
  Delegation,
  DelegationChain,
  DelegationIdentity,
  ECDSAKeyIdentity,
} from "@icp-sdk/core/identity";
import * as backendDid from "../../build/bindings/backend.did.ts";
import * as hubDid from "../../build/bindings/hub.did.ts";
import { startApp } from "../world/examples.ts";
import { appRequest, ok, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());
const app = await startApp(world);
const KEYS = ["email", "verified_email", "name"].map((name) => `openid:https://accounts.google.com:${name}`);

function agent(identity?, rootKey = world.replica.rootKey) {
  return HttpAgent.createSync({
    host: world.replica.url,
    rootKey,
    identity,
    verifyQuerySignatures: true,
    retryTimes: 0,
  });
}
const hub = (agent) => Actor.createActor<hubDid._SERVICE>(hubDid.idlFactory, { agent, canisterId: world.hub.id });
const backend = (identity?) =>
  Actor.createActor<backendDid._SERVICE>(backendDid.idlFactory, { agent: agent(identity), canisterId: app.id });

async function oneClick(account) {
  const [page, session] = [await ECDSAKeyIdentity.generate(), await ECDSAKeyIdentity.generate()];
  const request = appRequest({ origin: app.origin, keys: KEYS, nonce: ok(await backend().nonce()), singles: true });
  request.delegation = [{ session_key: session.getPublicKey().toDer(), max_time_to_live: [], targets: [] }];
  const salt = new Uint8Array(randomBytes(32));
  const nonce = createHash("sha256").update(salt).update(page.getPrincipal().toUint8Array()).digest("base64url");
  const id_token = await world.google.token(account, nonce);

  const login = hub(agent(page));
  const { app: outcome } = ok(
    await login.sign_in_openid({
      id_token,
      salt,
      unsigned_name: [],
      unsigned_name_parts: [],
      access_token: [],
      app: [request],
      implicit_consent: [],
    }),
  );
  assert.ok(outcome[0] && "Prepared" in outcome[0], "the hub asked for consent");
  const signed = ok(await login.get_signed(outcome[0].Prepared));
  const delegations = signed.delegation.map(({ delegation, signature }) => ({
    delegation: new Delegation(delegation.pubkey, delegation.expiration),
    signature: signature as never,
  }));
  const chain = DelegationChain.fromDelegations(delegations, signed.user_key as never);
  return { signed, identity: DelegationIdentity.fromDelegation(session, chain) };
}

function attaching(inner, attributes) {
  return new AttributesIdentity({ inner, attributes, signer: { canisterId: world.hub.id } });
}

test("one update at the hub gives a bundle that AttributesIdentity carries to the backend, once", async () => {
  await world.replica.clearLog();
  const { identity, signed } = await oneClick("zoe");
  assert.deepEqual(await world.replica.updateCalls(world.hub.id), ["sign_in_openid"]);

  const caller = backend(attaching(identity, signed.bundle[0]));
  const user = ok(await caller.register());
  assert.deepEqual([user.email, user.name], [["zoe@example.net"], ["Zoë 李"]]);
  assert.equal(await backend(identity).greet(), "Hello, Zoë 李! Your verified email is zoe@example.net.");
  await assert.rejects(async () => ok(await caller.register()), /NonceUsed/);
});

test("the backend takes the bundle, or the single attributes, as an argument", async () => {
  for (const leftOut of [{ singles: [] }, { bundle: [] as [] }]) {
    const { account, email, name } = world.newAccount();
    const { identity, signed } = await oneClick(account);
    const user = ok(await backend(identity).register_with(signed.user_key, { ...signed, ...leftOut }));
    assert.deepEqual([user.email, user.name], [[email], [name]]);
  }
});

test("one person's attributes are refused for another, by both routes", async () => {
  const [alice, bob] = [await oneClick("alice"), await oneClick("bob")];
  await assert.rejects(backend(attaching(bob.identity, alice.signed.bundle[0])).register(), /sender.info/i);
  const asArgument = await backend(bob.identity).register_with(alice.signed.user_key, alice.signed);
  assert.throws(() => ok(asArgument), /WrongPrincipal/);
  assert.deepEqual(await backend(bob.identity).get_user(), []);
});

test("the agent does verify: under another root key it refuses the hub's queries and updates", async () => {
  const misled = hub(agent(await ECDSAKeyIdentity.generate(), new Uint8Array(Buffer.from(IC_ROOT_KEY, "hex"))));
  await assert.rejects(misled.list_providers(), /verification/i);
  await assert.rejects(misled.sign_in_key({ login_key: new Uint8Array(), app: [] }), /verification/i);
});
