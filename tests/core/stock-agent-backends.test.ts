// The checks of the Motoko backend and the Node server, which app developers copy.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { IDL } from "@icp-sdk/core/candid";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { signChallenge } from "../../src/client/src/index.ts";
import { startMotokoApp, startNodeApp } from "../world/examples.ts";
import { built, connect, Hub, ok, World, withAttributes } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());
const motoko = await startMotokoApp(world);
const node = await startNodeApp(world);
const KEYS = ["verified_email", "name"];

async function session(ask = {}, hub = world.hub) {
  const login = await hub.signIn(world.google, world.newAccount({ email: "ann@example.com", name: "Ann" }).account);
  return connect(login, { origin: motoko.origin, keys: KEYS, nonce: ok(await motoko.actor().nonce()), ...ask });
}

async function refusal(identity) {
  const answer = await motoko.actor(identity).register();
  return "Err" in answer ? answer.Err.code : "accepted";
}

test("the Motoko backend registers a verified email, and takes a nonce once", async () => {
  const ann = await session();
  assert.equal(await refusal(withAttributes(ann, world.hub.id)), "accepted");
  assert.equal(await motoko.actor(ann.identity).greet(), "Hello, Ann! Your verified email is ann@example.com.");
  assert.equal(await refusal(withAttributes(ann, world.hub.id)), "WrongNonce");
});

test("the Motoko backend refuses another origin, a nonce of the caller's own, and an unverified email", async () => {
  for (const [ask, code] of [
    [{ origin: node.origin }, "WrongOrigin"],
    [{ nonce: new Uint8Array(32) }, "WrongNonce"],
    [{ keys: ["email", "name"] }, "MissingAttribute"],
  ] as const) {
    const ann = await session(ask);
    assert.equal(await refusal(withAttributes(ann, world.hub.id)), code);
    assert.deepEqual(await motoko.actor(ann.identity).get_user(), []);
  }
});

test("the Motoko backend refuses a call with no bundle, and one that another hub signed", async () => {
  assert.equal(await refusal((await session()).identity), "WrongSigner");
  const id = await world.canisters.deploy(readFileSync(built("hub.wasm.gz")), IDL.encode([], []));
  const other = new Hub(world.replica, id, world.hub.url, world.canisters.controller);
  ok(await other.admin.set_provider(world.google.config));
  assert.equal(await refusal(withAttributes(await session({}, other), id)), "WrongSigner");
});

async function greeting({ identity, signed }, signer = identity) {
  const base64 = (bytes) => Buffer.from(bytes).toString("base64");
  const bundle = { data: base64(signed.bundle[0].data), signature: base64(signed.bundle[0].signature) };
  const proof = await signChallenge(signer, await (await fetch(`${node.server}/challenge`)).text());
  return JSON.stringify({ delegationChain: identity.getDelegation(), certifiedAttributes: { bundle }, proof });
}

async function post(body) {
  const response = await fetch(`${node.server}/greet`, { method: "POST", body });
  return `${response.status} ${await response.text()}`;
}

test("the Node server greets the holder of the key, and refuses a copy of the request", async () => {
  const ann = await session({ origin: node.origin });
  const body = await greeting(ann);
  assert.equal(await post(body), "200 Hello, Ann! Your verified email is ann@example.com.");
  assert.match(await post(body), /^401 .*has been used/);
  assert.match(await post(await greeting(ann, Ed25519KeyIdentity.generate())), /^401 .*not signed by/);
});

test("the Node server refuses another app's bundle, an unverified email, and bodies that are no request", async () => {
  assert.match(await post(await greeting(await session())), /^401 .*another app/);
  assert.match(
    await post(await greeting(await session({ origin: node.origin, keys: ["email"] }))),
    /^401 .*not shared/,
  );
  assert.match(await post("null"), /^400 /);
  assert.match(await post(" ".repeat(100_001)), /^413 /);
});

test("the Motoko backend refuses a bundle older than five minutes", async () => {
  const [early, late] = [await session(), await session()];
  await world.advance(4 * 60_000);
  assert.equal(await refusal(withAttributes(early, world.hub.id)), "accepted");
  await world.advance(61_000);
  assert.equal(await refusal(withAttributes(late, world.hub.id)), "TooOld");
});
