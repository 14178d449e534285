// Ages and the admin log, from the hub's release Wasm to the TypeScript verifier.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { IDL } from "@icp-sdk/core/candid";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { idlFactory } from "../../build/bindings/hub.did.ts";
import { verify, verifyAdminLog } from "../../src/client/src/verify/index.js";
import { actorOn, appRequest, built, connect, fetchSession, ok, opt, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());

const DAY = 86_400_000_000_000n;
const origin = "https://app.example";
const issuer = { canisterId: world.hub.id, rootKey: world.replica.rootKey };
const base64 = (bytes) => Buffer.from(bytes).toString("base64");

/** Asks for an email that the person has agreed to share, and gives the first three arguments of `verify`. */
async function presented(login, { within, month }) {
  const key = Ed25519KeyIdentity.generate();
  const app = appRequest({ origin, keys: [{ key: "verified_email", verified_within: opt(within) }] }, key);
  app.attributes[0].verified_month = opt(month);
  const { identity, signed } = await fetchSession(login, ok(await login.actor.authorize({ app, consent: [] })), key);
  const [{ data, signature }] = signed.bundle;
  return [identity.getDelegation(), { bundle: { data: base64(data), signature: base64(signature) } }, issuer];
}

test("a backend's demand for an age is met only by what the page asked the hub to certify", async () => {
  const { account, email } = world.newAccount();
  const months = [new Date()];
  const login = await world.signIn(account);
  months.push(new Date());
  await connect(login, { origin, keys: ["verified_email"] });
  const options = { origin, require: ["verified_email"], verifiedWithin: { verified_email: 30n * DAY } };

  const demanded = await verify(...(await presented(login, { within: 30n * DAY })), options);
  const { value, verifiedMonth } = demanded.attributes.details("verified_email");
  assert.deepEqual([value, verifiedMonth], [email, undefined]);
  for (const ask of [{}, { within: 31n * DAY }]) {
    await assert.rejects(verify(...(await presented(login, ask)), options), { code: "NotRecentlyVerified" });
  }

  const verifiedWithin = { verified_email: 32n * DAY };
  const dated = await verify(...(await presented(login, { month: true })), { origin, verifiedWithin });
  const shown = dated.attributes.details("verified_email").verifiedMonth;
  assert.ok(months.some((time) => time.toISOString().slice(0, 7) === shown));
});

const actor = actorOn(world.replica, idlFactory, world.hub.id);

async function watch(seen) {
  const { entries } = await verifyAdminLog(issuer, (page) => actor.get_admin_log(page), { seen });
  return entries;
}

test("a hub that nobody has set up has a log that passes, and it is not another hub's", async () => {
  const id = await world.canisters.deploy(readFileSync(built("hub.wasm.gz")), IDL.encode([], []));
  const fetchPage = actorOn(world.replica, idlFactory, id).get_admin_log;
  await verifyAdminLog({ ...issuer, canisterId: id }, fetchPage);
  await assert.rejects(verifyAdminLog(issuer, fetchPage), { code: "NotCertified" });
});

test("a stranger follows the admin log over several pages and an upgrade", async () => {
  const [seen] = await watch();
  const id = Ed25519KeyIdentity.generate().getPrincipal();
  let changes = 0;
  while (ok(await actor.get_admin_log({ cursor: [] })).next.length === 0) {
    ok(await world.hub.admin.set_issuer({ id, label: `Zoë "${++changes}"`, weight: 60, names: ["address"] }));
  }
  const entries = await watch(seen);
  assert.equal(entries.length, seen.index + 1 + changes);
  assert.equal(entries[0].by.toText(), world.canisters.controller.getPrincipal().toText());
  assert.match(JSON.stringify(entries[0].details), new RegExp(id.toText()));

  await world.upgradeHub();
  await watch(entries[0]);
  await assert.rejects(watch({ index: seen.index, hash: entries[0].hash }), { code: "EntryGone" });
});
