// The guards of a canister that issues claims, through the probe in tests/verify-probe.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { IDL } from "@icp-sdk/core/candid";
import { actorOn, built, connect, ok, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());

const ORIGIN = "https://issuer.example";
const code = (reply) => reply.Err?.code;

function probeIdl() {
  const blob = IDL.Vec(IDL.Nat8);
  const reply = (Ok) => [IDL.Variant({ Ok, Err: IDL.Record({ code: IDL.Text, message: IDL.Text }) })];
  return IDL.Service({
    configure: IDL.Func([IDL.Principal, IDL.Text], reply(IDL.Null)),
    prepare: IDL.Func([IDL.Vec(IDL.Text)], reply(IDL.Null)),
    signature: IDL.Func([], reply(blob), ["query"]),
    signature_in_update: IDL.Func([], reply(blob)),
    offer_prepared: IDL.Func([blob], reply(IDL.Null)),
    offer: IDL.Func([IDL.Text], reply(IDL.Null)),
    offer_signed: IDL.Func([IDL.Text], reply(IDL.Null)),
  });
}

const probeId = await world.canisters.deploy(readFileSync(built("verify-probe.wasm.gz")), IDL.encode([], []));
const useAsHub = async (id) => ok(await actorOn(world.replica, probeIdl, probeId).configure(id, ORIGIN));
await useAsHub(world.hub.id);

/** A new user of the probe, for whom the nickname "Prepared" is waiting with its signature. */
async function prepared() {
  const login = await world.signIn(world.newAccount().account);
  const { identity } = await connect(login, { origin: ORIGIN, backend: probeId, offers: true });
  const probe = actorOn(world.replica, probeIdl, probeId, identity);
  ok(await probe.prepare(["Prepared"]));
  const offered = async () =>
    ok(await login.actor.list_claims()).flatMap(({ name, value }) => (name === "nickname" ? [value.Text] : []));
  return { probe, signature: ok(await probe.signature()), offered };
}

test("16 claims can be prepared at once, and 17 are refused with no harm to what waits", async () => {
  const { probe, signature, offered } = await prepared();
  const nicknames = (length) => Array.from({ length }, (_, index) => `Nick ${index}`);
  assert.deepEqual((await probe.prepare(nicknames(17))).Err, {
    code: "LimitExceeded",
    message: "Past the limit of 16 claims prepared at once.",
  });
  ok(await probe.offer_prepared(signature));
  assert.deepEqual(await offered(), ["Prepared"]);

  ok(await probe.prepare(nicknames(16)));
  ok(await probe.offer_prepared(ok(await probe.signature())));
  assert.deepEqual(await offered(), ["Nick 15"]);
});

for (const method of ["offer", "offer_signed"]) {
  test(`a user cannot put a prepared claim over a later one from ${method}`, async () => {
    const [user, other] = [await prepared(), await prepared()];
    ok(await user.probe[method]("Later"));
    assert.equal(code(await user.probe.offer_prepared(user.signature)), "NothingPrepared");
    assert.equal(code(await user.probe.signature()), "NothingPrepared");
    assert.deepEqual(await user.offered(), ["Later"]);

    ok(await other.probe.offer_prepared(ok(await other.probe.signature())));
    assert.deepEqual(await other.offered(), ["Prepared"]);
  });
}

test("an update gets QueryNeeded in place of a signature, and a query then still gets one", async () => {
  const { probe } = await prepared();
  assert.equal(code(await probe.signature_in_update()), "QueryNeeded");
  ok(await probe.offer_prepared(ok(await probe.signature())));
});

test("a stopped hub gives CallFailed, and the same offer works once it runs again", async () => {
  const { probe, signature, offered } = await prepared();
  await world.canisters.stop(world.hub.id);
  const reply = await probe.offer_prepared(signature).finally(() => world.canisters.start(world.hub.id));
  assert.equal(code(reply), "CallFailed");
  assert.match(reply.Err.message, /`offer_claim`.*stopped/);
  assert.deepEqual(await offered(), []);
  ok(await probe.offer_prepared(signature));
  assert.deepEqual(await offered(), ["Prepared"]);
});

test("an answer of another type gives CallFailed", async (t) => {
  const { probe } = await prepared();
  t.after(() => useAsHub(world.hub.id));
  await useAsHub(probeId);
  const reply = await probe.offer("Lost");
  assert.equal(code(reply), "CallFailed");
  assert.match(reply.Err.message, /`offer_claim`.*decode/);
});
