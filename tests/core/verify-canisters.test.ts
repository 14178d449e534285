// The verifier inside the example canisters, against the hub's release Wasm.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { IDL } from "@icp-sdk/core/candid";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import * as backendDid from "../../build/bindings/backend.did.ts";
import * as issuerDid from "../../build/bindings/issuer.did.ts";
import { verify } from "../../src/client/src/verify/index.js";
import { actorOn, appRequest, built, connect, fetchSession, ok, opt, World, withAttributes } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());

const MINUTE = 60_000;
const KEYS = ["verified_email", "name"];
const ADDRESS = { street_address: "1 High St", locality: "London", region: "", postal_code: "N1 9GU", country: "GB" };
const code = (reply) => reply.Err?.code;

async function deploy(name, origin, settings = {}) {
  const did = name === "backend" ? backendDid : issuerDid;
  const module = readFileSync(built(`${name}.wasm.gz`));
  const encode = (config) => IDL.encode(did.init({ IDL }), [opt(config)]);
  const id = await world.canisters.deploy(
    module,
    encode(origin && { hub: [world.hub.id], origin: [origin], ...settings }),
  );
  const as = (identity) => actorOn(world.replica, did.idlFactory, id, identity);
  return {
    id,
    origin,
    as,
    sending: (session) => as(withAttributes(session, world.hub.id)),
    nonce: async () => ok(await as().nonce()),
    upgrade: () => world.canisters.install(id, module, encode(), "upgrade"),
  };
}

async function person() {
  const account = world.newAccount();
  return { ...account, login: await world.signIn(account.account) };
}

const app = await deploy("backend", "https://app.example");
const visit = async (login, ask = {}, answers = {}) =>
  connect(login, { origin: app.origin, keys: KEYS, nonce: await app.nonce(), ...ask }, answers);

test("sender_info registers a user once for each nonce", async () => {
  const { login, name, email } = await person();
  const session = await visit(login);
  assert.equal(code(await app.as(session.identity).register()), "NoAttributes");
  assert.deepEqual(ok(await app.sending(session).register()).email, [email]);
  assert.equal(await app.as(session.identity).greet(), `Hello, ${name}! Your verified email is ${email}.`);
  assert.equal(code(await app.sending(session).register()), "NonceUsed");
  assert.deepEqual(await app.as().get_user(), []);
});

test("sender_info with another origin, nonce or key is refused", async () => {
  const { login } = await person();
  for (const [ask, expected] of [
    [{ origin: "https://other.example" }, "WrongOrigin"],
    [{ nonce: new Uint8Array(32) }, "WrongNonce"],
    [{ keys: ["email"] }, "MissingAttribute"],
  ]) {
    assert.equal(code(await app.sending(await visit(login, ask)).register()), expected);
  }
});

test("a bundle or singles as an argument register the caller and nobody else", async () => {
  const { login, email } = await person();
  const { identity, signed } = await visit(login, { singles: true });
  const register = (caller, certified) => app.as(caller).register_with(signed.user_key, certified);
  assert.equal(code(await register(Ed25519KeyIdentity.generate(), signed)), "WrongPrincipal");
  assert.deepEqual(ok(await register(identity, { bundle: [], singles: signed.singles })).email, [email]);
  assert.deepEqual(ok(await register(identity, { bundle: signed.bundle, singles: [] })).email, [email]);
  assert.equal(code(await register(identity, signed)), "NonceUsed");
});

test("a backend installed with no argument says so until a controller names its hub", async () => {
  const [blank, session] = [await deploy("backend"), await visit((await person()).login)];
  const config = { hub: [app.id], origin: [app.origin] };
  const controller = blank.as(world.canisters.controller);
  assert.equal(code(await blank.sending(session).register()), "NotConfigured");
  assert.equal(code(await blank.as(session.identity).configure(config)), "NotController");
  assert.equal(code(await controller.configure({ ...config, origin: ["app.example"] })), "InvalidConfig");
  ok(await controller.configure(config));
  assert.equal(code(await blank.sending(session).register()), "WrongSigner");
});

test("an upgrade keeps the users and voids the nonces", async () => {
  const { login, email } = await person();
  const session = await visit(login);
  ok(await app.sending(session).register());
  await app.upgrade();
  assert.equal(code(await app.sending(session).register()), "WrongNonce");
  assert.deepEqual((await app.as(session.identity).get_user())[0].email, [email]);
  ok(await app.sending(await visit(login)).register());
  assert.equal(code(await app.sending(session).register()), "WrongNonce");
});

test("the backend follows a change, a revocation and an erasure, from the hub alone", async () => {
  const { login } = await person();
  const answers = {
    keepUpdated: true,
    choose: ({ name }) => (name === "name" ? { Typed: { Text: "Old" } } : undefined),
  };
  const session = await visit(login, { backend: app.id }, answers);
  ok(await app.sending(session).register());
  const record = async () => {
    await world.advance(5_000, 1_000);
    await world.replica.idle();
    return (await app.as(session.identity).get_user())[0];
  };
  const erase = { sequence: 1n << 60n, user: session.identity.getPrincipal(), at: 1n << 63n, event: [{ Erase: null }] };
  const forged = await app.as(session.identity).attribute_hub_notify({ origin: app.origin, notices: [erase] });
  assert.match(forged.Err, /does not come from the hub/);

  const { id } = ok(await login.actor.list_claims()).find(({ key }) => key === "self:name");
  ok(await login.actor.set_claim({ id: [id], name: "name", value: { Text: "New" } }));
  assert.deepEqual((await record()).name, ["New"]);
  ok(await login.actor.revoke({ origin: app.origin, keys: ["verified_email"] }));
  assert.deepEqual((await record()).email, []);
  ok(await login.actor.remove_connection({ origin: app.origin }));
  assert.equal(await record(), undefined);
});

test("an erasure that arrives after the user has come back is skipped", async () => {
  const { login, email } = await person();
  ok(await app.sending(await visit(login, { backend: app.id })).register());
  await world.canisters.stop(app.id);
  ok(await login.actor.remove_connection({ origin: app.origin }));
  await world.replica.idle();
  await world.canisters.start(app.id);
  const session = await visit(login);
  ok(await app.sending(session).register());
  await world.replica.clearLog();
  await world.advance(2 * MINUTE, 10_000);
  await world.replica.idle();
  assert.ok((await world.replica.log()).some(({ method }) => method === "attribute_hub_notify"));
  assert.deepEqual((await app.as(session.identity).get_user())[0].email, [email]);
});

const shop = await deploy("issuer", "https://shop.example", { role: [{ Shop: null }] });
ok(await world.hub.admin.set_issuer({ id: shop.id, label: "Shop", weight: 60, names: ["address"] }));

test("a canister's signed offer reaches another app as evidence, in both verifiers", async () => {
  const { login } = await person();
  const atShop = shop.as((await connect(login, { origin: shop.origin, backend: shop.id, offers: true })).identity);
  assert.equal(code(await atShop.get_signature()), "NothingPrepared");
  ok(await atShop.submit_address(ADDRESS));
  const stale = ok(await atShop.get_signature());
  ok(await atShop.submit_address(ADDRESS));
  assert.equal(code(await atShop.offer({ signature: stale })), "BadSignature");
  const signature = ok(await atShop.get_signature());
  ok(await atShop.offer({ signature }));
  assert.equal(code(await atShop.offer({ signature })), "NothingPrepared");
  const { id, value } = ok(await login.actor.list_claims()).find(({ name }) => name === "address");
  ok(await login.actor.set_claim_active({ id, value, active: true }));

  const form = await deploy("issuer", "https://form.example", { role: [{ Residence: null }] });
  const key = Ed25519KeyIdentity.generate();
  const request = appRequest({ origin: form.origin, keys: ["address"], nonce: await form.nonce(), singles: true }, key);
  Object.assign(request.attributes[0], { assurance: [true], evidence: [true] });
  const decisions = [{ key: "address", choice: { Claim: { id, value } }, evidence: [[shop.id]] }];
  const consent = { decisions, remember: true, expires_at: [], persona: [], keep_updated: [], may_offer: [] };
  const session = await fetchSession(login, ok(await login.actor.authorize({ app: request, consent: [consent] })), key);

  const [field] = ok(await form.sending(session).register()).fields;
  assert.deepEqual([field.level, field.evidence[0].issuer.toText()], [{ Verified: null }, shop.id.toText()]);

  const base64 = (bytes) => Buffer.from(bytes).toString("base64");
  const [bundle, single] = [session.signed.bundle[0], session.signed.singles[0]];
  const hub = { canisterId: world.hub.id, rootKey: world.replica.rootKey };
  const check = async (certified) => (await verify(session.identity.getDelegation(), certified, hub)).attributes;
  const whole = await check({ bundle: { data: base64(bundle.data), signature: base64(bundle.signature) } });
  const [evidence] = whole.details("address").evidence;
  assert.deepEqual([evidence.issuer.toText(), evidence.value.locality], [shop.id.toText(), "London"]);
  const address = {
    value: base64(single.value),
    signature: base64(single.signature),
    expiration: `${single.expiration}`,
  };
  assert.deepEqual((await check({ singles: { address } })).get("address"), whole.get("address"));

  ok(await atShop.withdraw({ name: "address" }));
  assert.ok(!ok(await login.actor.list_claims()).some(({ name }) => name === "address"));
});

test("a user cannot bring back a prepared claim that the issuer has withdrawn", async () => {
  const { login } = await person();
  const atShop = shop.as((await connect(login, { origin: shop.origin, backend: shop.id, offers: true })).identity);
  ok(await atShop.submit_address(ADDRESS));
  const signature = ok(await atShop.get_signature());
  ok(await atShop.withdraw({ name: "address" }));
  assert.equal(code(await atShop.offer({ signature })), "NothingPrepared");
});

test("an issuer offers only in its role, and only where the person allowed it", async () => {
  const { login } = await person();
  const atShop = shop.as((await connect(login, { origin: shop.origin, backend: shop.id })).identity);
  assert.equal(code(await shop.as().submit_address(ADDRESS)), "NotSignedIn");
  assert.equal(code(await atShop.submit_birthdate({ birthdate: "1990-01-01", predicates_only: true })), "WrongRole");
  assert.equal(code(await atShop.submit_address({ ...ADDRESS, locality: " " })), "InvalidAddress");
  ok(await atShop.submit_address(ADDRESS));
  assert.equal(code(await atShop.offer({ signature: ok(await atShop.get_signature()) })), "HubRefused");
});

test("another app that names the shop as its backend cannot make it vouch", async () => {
  const { login } = await person();
  const atShop = shop.as(
    (await connect(login, { origin: "https://other.example", backend: shop.id, offers: true })).identity,
  );
  ok(await atShop.submit_address(ADDRESS));
  assert.equal(code(await atShop.offer({ signature: ok(await atShop.get_signature()) })), "HubRefused");
});

test("one signature covers both predicates of an age check", async () => {
  const [{ login }, check] = [
    await person(),
    await deploy("issuer", "https://age.example", { role: [{ AgeCheck: null }] }),
  ];
  const actor = check.as((await connect(login, { origin: check.origin, backend: check.id, offers: true })).identity);
  ok(await actor.submit_birthdate({ birthdate: "1990-01-01", predicates_only: true }));
  ok(await actor.offer({ signature: ok(await actor.get_signature()) }));
  const offered = ok(await login.actor.list_claims()).filter(({ key }) => key.startsWith(`issuer:${check.id}:`));
  assert.deepEqual(offered.map(({ name }) => name).sort(), ["is_over_18_years_old", "is_over_21_years_old"]);
});

test("sender_info older than 5 minutes is refused", async () => {
  const session = await visit((await person()).login);
  await world.advance(6 * MINUTE);
  assert.equal(code(await app.sending(session).register()), "TooOld");
});
