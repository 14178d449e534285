// One page, two backends. The partner fetches the shop's challenge and hands it out as its own.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { Challenges, signChallenge, signChallengeFor, verify } from "../../src/client/src/verify/index.js";
import { greetingServer } from "../../src/examples/node-server/server.ts";

const { issuer, cases } = JSON.parse(
  readFileSync(new URL("../../src/verify/tests/cases.json", import.meta.url), "utf8"),
);
const { chain, certified, options } = cases.find(({ name }) => name === "with no assurance verified_email is verified")
  .steps[0];
const [now, origin] = [BigInt(options.now), options.origin];
const identity = Ed25519KeyIdentity.generate(new Uint8Array(32).fill(1));
const [SHOP, PARTNER] = ["https://shop.example", "https://partner.example"];

function backend(settings = {}) {
  const challenges = new Challenges();
  return {
    challenge: () => challenges.create(now),
    logIn: (proof) => verify(chain, certified, issuer, { origin, challenges, proof, now, ...settings }),
  };
}

test("with no audience, the partner logs in at the shop as the person", async () => {
  const shop = backend();
  const givenToPartner = await signChallenge(identity, shop.challenge());
  assert.deepEqual(Object.keys(givenToPartner), ["challenge", "signature"]);
  assert.equal((await shop.logIn(givenToPartner)).attributes.get("verified_email"), "zoe@mail.example");
});

test("with an audience it cannot, however it dresses the proof, and the person still can", async () => {
  const shop = backend({ audience: SHOP });
  const challenge = shop.challenge();
  const givenToPartner = await signChallengeFor(identity, challenge, PARTNER);
  await assert.rejects(shop.logIn(givenToPartner), { code: "WrongAudience", message: /shop\.example/ });
  await assert.rejects(shop.logIn({ ...givenToPartner, audience: SHOP }), { code: "BadProof" });
  await assert.rejects(shop.logIn({ ...givenToPartner, audience: undefined }), { code: "WrongAudience" });
  await assert.rejects(shop.logIn(await signChallenge(identity, challenge)), { code: "WrongAudience" });

  const proof = await signChallengeFor(identity, challenge, "https://shop.example");
  assert.equal((await shop.logIn(JSON.parse(JSON.stringify(proof)))).origin, origin);
});

test("a page that names audiences also protects a backend that knows none", async () => {
  const shop = backend();
  const givenToPartner = await signChallengeFor(identity, shop.challenge(), PARTNER);
  await assert.rejects(shop.logIn(givenToPartner), { code: "BadProof", message: /`audience` is not set/ });
  await assert.rejects(shop.logIn({ ...givenToPartner, audience: undefined }), { code: "BadProof" });
});

test("page and backend may spell the address differently", async () => {
  const shop = backend({ audience: new URL("https://api.example/shop/") });
  const proof = await signChallengeFor(identity, shop.challenge(), "HTTPS://Api.Example:443/shop");
  assert.equal(proof.audience, "https://api.example/shop");
  await shop.logIn(proof);
});

test("nothing is signed for an audience that is missing or no address, or for a challenge that is no base64", async () => {
  const [unused, challenge] = [{ sign: () => assert.fail("it signed") }, backend().challenge()];
  for (const audience of [undefined, null, "", "/api", "shop.example", `${SHOP}/?a`, [SHOP]]) {
    await assert.rejects(signChallengeFor(unused, challenge, audience), { code: "InvalidConfig", message: /audience/ });
  }
  await assert.rejects(signChallengeFor(unused, "<html>", SHOP), { code: "Malformed" });
});

async function exampleServer(t, address) {
  t.mock.method(Date, "now", () => Number(now / 1_000_000n));
  const server = greetingServer(issuer, origin, address);
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  async function greet(audience) {
    const challenge = await (await fetch(`${url}/challenge`)).text();
    const proof = await (audience
      ? signChallengeFor(identity, challenge, audience)
      : signChallenge(identity, challenge));
    const body = JSON.stringify({ delegationChain: chain, certifiedAttributes: certified, proof });
    return (await fetch(`${url}/greet`, { method: "POST", body })).status;
  }
  return { url, greet };
}

test("the example server takes only proofs for the address that it was given", async (t) => {
  const { url, greet } = await exampleServer(t, SHOP);
  assert.deepEqual([await greet(SHOP), await greet(PARTNER), await greet(url), await greet()], [200, 401, 401, 401]);
});

test("given no address, the example server takes proofs for its local one or for none", async (t) => {
  const { url, greet } = await exampleServer(t);
  assert.deepEqual([await greet(url), await greet(), await greet(PARTNER)], [200, 200, 401]);
});
