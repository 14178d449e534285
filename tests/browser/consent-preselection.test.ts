import assert from "node:assert/strict";
import { test } from "node:test";
import { initialAnswer, mayGuess, standingCandidate } from "../../src/web/src/state/consent/answer.ts";

const claim = (id, meets_demand = true) => ({ claim_ids: Uint32Array.of(id), meets_demand });
const asking = (name, rest = {}) => ({
  key: name,
  name,
  candidates: [claim(1)],
  last_claim_id: [],
  declined: false,
  ...rest,
});
const persona = { defaults: [{ name: "email", claim_id: 2 }] };
const two = [claim(1), claim(2)];

for (const [what, question, ticked, withPersona] of [
  ["a sole email", asking("email"), 1],
  ["the value shared last time", asking("address", { candidates: two, last_claim_id: [2] }), 2],
  ["a persona's email, asked for as verified", asking("verified_email", { candidates: two }), 2, persona],
  ["one of two emails", asking("email", { candidates: two })],
  ["a required address", asking("address", { required: true })],
  ["an email from one named issuer", asking("email", { key: "issuer:aaaaa-aa:email" })],
  ["an email in place of a deleted one that was shared", asking("email", { last_claim_id: [7] })],
  ["a value below the demand", asking("email", { candidates: [claim(1, false)], last_claim_id: [1] })],
  ["a revoked persona default", asking("email", { candidates: two, declined: true }), undefined, persona],
]) {
  test(`${what} starts ${ticked ? "ticked" : "unticked"}`, () => {
    const { share, claimId, evidence } = initialAnswer(question, withPersona);
    assert.deepEqual([share ? claimId : undefined, evidence], [ticked, false]);
  });
}

test("an earlier answer counts as shared only if it names a value and was no refusal", () => {
  assert.deepEqual(standingCandidate(asking("email", { last_claim_id: [1] })), claim(1));
  assert.equal(standingCandidate(asking("email", { last_claim_id: [1], declined: true })), undefined);
  assert.equal(standingCandidate(asking("email", { candidates: [] })), undefined);
});

test("nothing is guessed after the first visit, or where two keys would share different emails", () => {
  const email = (name, Text) => asking(name, { candidates: [{ ...claim(1), value: { Text } }] });
  const first = email("email", "a@example.com");
  const ticked = (first_visit, other) =>
    initialAnswer(first, undefined, mayGuess({ first_visit, questions: [first, other] }, first)).share;
  assert.equal(ticked(true, email("verified_email", "a@example.com")), true);
  assert.equal(ticked(true, email("verified_email", "b@example.com")), false);
  assert.equal(ticked(false, email("verified_email", "a@example.com")), false);
});
