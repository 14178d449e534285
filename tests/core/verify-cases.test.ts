// The cases that src/verify/tests/cases generates, and the Rust verifier runs too.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { DelegationChain, Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { Principal } from "@icp-sdk/core/principal";
import { CODES } from "../../src/client/src/verify/error.js";
import { Challenges, pickAttribute, signChallenge, VerifyError, verify } from "../../src/client/src/verify/index.js";

const { issuer, secret, cases } = JSON.parse(
  readFileSync(new URL("../../src/verify/tests/cases.json", import.meta.url), "utf8"),
);
const first = (name) => structuredClone(cases.find((one) => one.name === name).steps[0]);
const valid = () => first("a bundle gives the person's terms");
const [now, origin] = [BigInt(valid().options.now), valid().options.origin];
const MINUTE = 60_000_000_000n;

function value(of) {
  if (typeof of === "string") return of;
  if (typeof of === "bigint") return { number: String(of) };
  if (of instanceof Uint8Array) return { bytes: Buffer.from(of).toString("hex") };
  return Array.isArray(of) ? of.map(value) : Object.fromEntries(Object.entries(of).map(([k, v]) => [k, value(v)]));
}

function describe(found) {
  const evidence = found.evidence.map((one) => [
    one.issuer.toText(),
    value(one.value),
    String(one.issuedAt),
    one.expiresAt?.toString() ?? null,
  ]);
  return {
    ...found,
    value: value(found.value),
    quality: found.quality ?? null,
    verifiedMonth: found.verifiedMonth ?? null,
    evidence,
  };
}

function asBigints(byKey) {
  return Object.fromEntries(Object.entries(byKey).map(([key, digits]) => [key, BigInt(digits)]));
}

function sharedChallenges(used = new Set()) {
  const store = { add: async (challenge) => used.size < used.add(challenge).size };
  return new Challenges({ secret: Buffer.from(secret, "hex"), store });
}

for (const { name, steps } of cases) {
  test(name, async () => {
    const challenges = sharedChallenges();
    for (const { chain, certified, options, error, finds, terms } of steps) {
      const outcome = verify(chain, certified, issuer, {
        ...options,
        now: BigInt(options.now),
        ...(options.nonce && { nonce: Buffer.from(options.nonce, "base64") }),
        ...(options.challenges && { challenges }),
        ...(options.verifiedWithin && { verifiedWithin: asBigints(options.verifiedWithin) }),
      });
      if (error) {
        await assert.rejects(outcome, { name: "VerifyError", code: error });
        continue;
      }
      const verified = await outcome;
      for (const [key, expected] of Object.entries(finds)) {
        const found = verified.attributes.details(key);
        assert.equal(found === undefined, expected === null, key);
        for (const field in expected) assert.deepEqual(describe(found)[field], expected[field]);
      }
      if (terms) assert.deepEqual([verified.terms.doNotSellOrShare, verified.terms.retentionDays ?? null], terms);
    }
  });
}

test("the cases cover every error code", () => {
  const covered = new Set(cases.flatMap(({ steps }) => steps.flatMap(({ error }) => error ?? [])));
  // Only mainnet's key gives this one, and no case can sign with that. verify-signatures.test.ts has real signatures.
  covered.add("SubnetTypeMissing");
  assert.deepEqual([...covered].sort(), [...CODES].sort());
});

test("three arguments are enough, as objects or as JSON text", async (t) => {
  t.mock.method(Date, "now", () => Number(now / 1_000_000n));
  const { chain, certified } = valid();
  const user = Principal.selfAuthenticating(Buffer.from(chain.publicKey, "hex"));
  const named = { canisterId: Principal.fromText(issuer.canisterId), rootKey: Buffer.from(issuer.rootKey, "hex") };
  for (const verified of [
    await verify(DelegationChain.fromJSON(chain), certified, named),
    await verify(JSON.stringify(chain), JSON.stringify(certified), issuer),
  ]) {
    assert.deepEqual([verified.principal.toText(), verified.origin, verified.issuedAt], [user.toText(), origin, now]);
    assert.equal(verified.attributes.get("email"), "zoe@mail.example");
  }
  await assert.rejects(verify(chain, certified, issuer.canisterId), { code: "WrongRootKey" });
});

test("one attribute can be passed on and verified without the others", async () => {
  const { chain, certified } = first("singles give their values");
  const picked = pickAttribute({ ...valid().certified, ...certified }, "email");
  assert.deepEqual(picked, { singles: { email: certified.singles.email } });
  const verified = await verify(chain, picked, issuer, { now });
  assert.deepEqual([[...verified.attributes].length, verified.origin, verified.issuedAt], [1, undefined, now]);
  await assert.rejects(verify(chain, picked, issuer, { now, nonce: new Uint8Array(32) }), { code: "BundleRequired" });
  assert.throws(() => pickAttribute(certified, "name"), { code: "MissingAttribute" });
  const two = { singles: { ...certified.singles, "openid:https://id.example:email": certified.singles["self:name"] } };
  assert.throws(() => pickAttribute(two, "email"), { code: "ConflictingValues" });
});

test("a server logs in whoever answers its challenge, once", async () => {
  const { chain: delegationChain, certified: certifiedAttributes } = valid();
  const identity = Ed25519KeyIdentity.generate(new Uint8Array(32).fill(1));

  const challenges = new Challenges();
  const challenge = challenges.create(now);
  const proof = await signChallenge(identity, challenge);
  const logIn = () => verify(delegationChain, certifiedAttributes, issuer, { origin, challenges, proof, now });
  const [one, two] = await Promise.allSettled([logIn(), logIn()]);
  assert.deepEqual([one.status, two.reason?.code], ["fulfilled", "NonceUsed"]);
});

test("a used challenge stays dead after it is forgotten, though the clock steps back", async () => {
  const [challenges, later] = [new Challenges(), now + 31n * MINUTE];
  const old = challenges.create(now);
  await challenges.redeem(old, now);
  await challenges.redeem(challenges.create(later), later);
  await assert.rejects(challenges.redeem(old, now), { code: "NonceExpired" });
});

test("processes that share a secret and a store take each other's challenges once", async () => {
  const used = new Set();
  const [a, b] = [sharedChallenges(used), sharedChallenges(used)];
  const challenge = a.create();
  await b.redeem(challenge);
  await assert.rejects(a.redeem(challenge), { code: "NonceUsed" });
  await assert.rejects(a.redeem(` ${challenge}`), { code: "WrongNonce" });
  const store = { add: () => true };
  for (const shared of [
    { secret: new Uint8Array(32) },
    { secret: new Uint8Array(31), store },
    { secret: "a".repeat(32), store },
  ]) {
    assert.throws(() => new Challenges(shared), { code: "InvalidConfig" });
  }
});

test("a mistyped setting is refused rather than ignored", async () => {
  const { chain, certified } = valid();
  for (const options of [
    { orign: origin },
    { origin: undefined },
    { origin, nonce: undefined },
    { origin, challenges: undefined },
    { require: "email" },
    { minLevel: { email: "Verified" } },
    { minLevel: "verified" },
    { minQuality: 50 },
    { maxAgeMs: Number.NaN },
    { maxAgeMs: Number.POSITIVE_INFINITY },
    { minQuality: { email: -1 } },
    { require: [7] },
    { origin: new URL(origin) },
    { challenges: new Challenges() },
    { origin, proof: {} },
    { target: "nobody" },
    { verifiedWithin: 1n },
    { verifiedWithin: { email: 86_400_000 } },
    { verifiedWithin: { email: -1n } },
    { verifiedWithin: { email: undefined } },
    { origin, audience: origin },
    { origin, challenges: new Challenges(), audience: undefined },
    { origin, challenges: new Challenges(), audience: null },
    { origin, challenges: new Challenges(), audience: [origin] },
    { origin, challenges: new Challenges(), allowNoAudience: true },
    { origin, challenges: new Challenges(), audience: origin, allowNoAudience: "false" },
  ]) {
    await assert.rejects(verify(chain, certified, issuer, { now, ...options }), { code: "InvalidConfig" });
  }
  for (const named of [undefined, "hub", { ...issuer, rootKey: "00" }]) {
    await assert.rejects(verify(chain, certified, named, { now }), { code: "InvalidConfig" });
  }
});

test("an oversized bundle or signature is refused", async () => {
  const { chain, certified } = valid();
  for (const [field, max, within] of [
    ["data", 1 << 20, "BadSignature"],
    ["signature", 64 << 10, "Malformed"],
  ]) {
    const sized = (size) => ({ bundle: { ...certified.bundle, [field]: Buffer.alloc(size).toString("base64") } });
    await assert.rejects(verify(chain, sized(max), issuer, { now }), { code: within });
    await assert.rejects(verify(chain, sized(max + 1), issuer, { now }), { code: "LimitExceeded" });
  }
  chain.delegations[0].signature = "00".repeat((64 << 10) + 1);
  await assert.rejects(verify(chain, certified, issuer, { now }), { code: "LimitExceeded" });
});

test("an option that guards nothing may be undefined, and a target may be a principal", async () => {
  const { chain, certified } = valid();
  const options = { now, require: undefined, target: Principal.fromText(issuer.canisterId) };
  assert.equal((await verify(chain, certified, issuer, options)).origin, origin);
});

test("whatever JSON stands in any place, the answer is a typed error", async () => {
  const step = first("beside a bundle, singles are checked and add nothing");
  const input = { chain: step.chain, bundle: step.certified.bundle, single: step.certified.singles.name };
  const places = (node) =>
    Object.keys(node).flatMap((key) => [[node, key], ...(typeof node[key] === "object" ? places(node[key]) : [])]);
  for (const [node, key] of places(input)) {
    const before = node[key];
    for (node[key] of [true, 7, "x", [[]], { length: 1 }]) {
      const certified = { bundle: input.bundle, singles: { name: input.single } };
      await assert.rejects(verify(input.chain, certified, issuer, { now }), VerifyError);
    }
    node[key] = before;
  }
});
