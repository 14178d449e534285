// What `authenticate` sends, as heard by a stand-in for the hub's window that cancels each request.

import assert from "node:assert/strict";
import { test } from "node:test";
import { authenticate } from "../../src/client/src/index.js";

const HUB = "https://hub.example";

// The stock transport needs it, and Node 20 has none.
Promise.withResolvers ??= () => {
  const resolvers = {};
  const promise = new Promise((resolve, reject) => Object.assign(resolvers, { resolve, reject }));
  return { promise, ...resolvers };
};

async function paramsOf(options) {
  const app = new EventTarget();
  let params: unknown;
  const popup = {
    closed: false,
    close() {},
    focus() {},
    postMessage(request) {
      const isStatus = request.method === "icrc29_status";
      if (!isStatus) params = request.params;
      const answer = isStatus ? { result: "ready" } : { error: { code: 3001, message: "Cancelled" } };
      const data = { jsonrpc: "2.0", id: request.id, ...answer };
      setImmediate(() => app.dispatchEvent(Object.assign(new Event("message"), { source: popup, origin: HUB, data })));
    },
  };
  globalThis.window = Object.assign(app, { open: () => popup, focus() {} });
  await assert.rejects(authenticate({ hub: HUB, windowFeatures: "", ...options }), { code: "Cancelled" });
  return JSON.parse(JSON.stringify(params));
}

test("a demanded age travels as a decimal string, and the wish for months beside assurance", async (t) => {
  // The transport's timers run on for minutes after the window has closed.
  const timers = [t.mock.method(globalThis, "setTimeout"), t.mock.method(globalThis, "setInterval")];
  t.after(() => {
    for (const { result } of timers.flatMap(({ mock }) => mock.calls)) clearTimeout(result);
  });

  const email = Object.freeze({ key: "email", required: true, verifiedWithin: 2n ** 63n + 1n });
  const attributes = ["name", email, { key: "phone_number", verifiedWithin: 0n }, { key: "address" }];
  const asked = await paramsOf({ attributes, verifiedMonth: true });
  assert.deepEqual(asked.attributes, [
    "name",
    { key: "email", required: true, verifiedWithin: "9223372036854775809" },
    { key: "phone_number", verifiedWithin: "0" },
    { key: "address" },
  ]);
  assert.equal(asked.verifiedMonth, true);

  assert.deepEqual(Object.keys(await paramsOf({ attributes: ["name"] })), ["publicKey", "attributes", "nonce"]);
  for (const faulty of ["email", [null]]) assert.deepEqual((await paramsOf({ attributes: faulty })).attributes, faulty);
});
