import assert from "node:assert/strict";
import { test } from "node:test";
import { ok } from "../../src/web/src/hub/errors.ts";
import { catchingUp } from "../../src/web/src/hub/lag.ts";

const refusal = (cause) => ({ Err: { cause: [{ [cause]: null }], message: cause } });
const answering = (replies) => async () => ok(replies.shift());

test("a query that reaches a node which is behind is repeated", async () => {
  const replies = [refusal("NotSignedIn"), refusal("SignatureGone"), { Ok: "old" }, { Ok: "new" }];
  assert.equal(await catchingUp(answering(replies), (result) => result === "new"), "new");
});

test("any other refusal is final, and so is one that lasts", async () => {
  await assert.rejects(catchingUp(answering([refusal("NotAllowed"), { Ok: 1 }])), { kind: "NotAllowed" });
  const lasting = [...Array(5).fill(refusal("NotSignedIn")), { Ok: 1 }];
  await assert.rejects(catchingUp(answering(lasting)), { kind: "NotSignedIn" });
});
