// What the sign-in window refuses before it calls the hub. These parts need no browser.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { ABORTED, RpcError } from "../../src/web/src/protocol/app/errors.ts";
import { callbackOrigin, effectiveOrigin, readOrigin } from "../../src/web/src/protocol/app/origin.ts";
import { Queue } from "../../src/web/src/protocol/app/queue.ts";
import { takeCall } from "../../src/web/src/protocol/app/rpc.ts";
import { wellKnown } from "../../src/web/src/protocol/app/well-known.ts";
import { serveFiles } from "../world/site.ts";

globalThis.navigator ??= {};
const site = await serveFiles({});
after(() => site.stop());

const APP = "https://app.example";
const ALTERNATIVES = "/.well-known/ii-alternative-origins";
const CALLBACKS = "/.well-known/ii-auth-callbacks";
const json = (document, type = "application/json") => ({
  headers: { "content-type": type },
  body: JSON.stringify(document),
});

test("an origin is read as a browser writes it", () => {
  assert.equal(readOrigin("HTTPS://App.Example:443/", "It"), APP);
  assert.equal(readOrigin("https://bücher.example", "It"), "https://xn--bcher-kva.example");
  assert.equal(readOrigin("http://app.localhost:4943", "It"), "http://app.localhost:4943");
});

test("an unusable origin is refused with its cause", () => {
  for (const [origin, cause] of [
    ["null", /sandboxed/],
    ["app.example", /form https:\/\/host/],
    ["https://me@app.example", /user name/],
    ["https://app.example/shop", /path/],
    ["http://app.example", /must use https/],
    ["http://localhost.example", /must use https/],
    [`https://${"a.".repeat(130)}example`, /255 bytes/],
  ]) {
    assert.throws(() => readOrigin(origin, "It"), cause);
  }
});

test("a canister's file is never read from its raw host", () => {
  assert.equal(wellKnown("https://aaaaa-aa.raw.icp0.io", "x"), "https://aaaaa-aa.icp0.io/.well-known/x");
  assert.equal(wellKnown("https://app.raw.example", "x"), "https://app.raw.example/.well-known/x");
});

test("a list of alternative origins is taken as an editor saves it", async () => {
  site.files.set(ALTERNATIVES, '\ufeff{\r\n"alternativeOrigins": [7, "https://App.example/"]\r\n}');
  assert.equal(await effectiveOrigin(APP, site.origin), site.origin);
});

test("a derivation origin is refused unless its own file plainly lists the app", async () => {
  site.files.set("/moved", json({ alternativeOrigins: [APP] }));
  for (const [file, cause] of [
    [{ ...json({ alternativeOrigins: [APP] }), status: 404 }, /status 404/],
    [{ status: 302, headers: { location: "/moved" } }, /not redirect/],
    ["<html>", /not JSON of the form/],
    [json({ alternativeOrigins: APP }), /not JSON of the form/],
    [json({ alternativeOrigins: [`${APP}:8443`, `${APP}/shop`, "https://www.app.example"] }), /that file does not\./],
    [json({ alternativeOrigins: Array(101).fill(APP) }), /more than 100 entries/],
  ]) {
    site.files.set(ALTERNATIVES, file);
    await assert.rejects(effectiveOrigin(APP, site.origin), cause);
  }
});

test("a callback counts only if a small JSON file lists it exactly", async () => {
  const callback = `${site.origin}/back`;
  site.files.set(CALLBACKS, json({ callbacks: [callback, `${callback}#x`, `blob:${callback}`] }));
  assert.equal(await callbackOrigin(callback), site.origin);
  await assert.rejects(callbackOrigin(`${callback}/`), /does not list it/);
  await assert.rejects(callbackOrigin(`${callback}#x`), /no fragment/);
  await assert.rejects(callbackOrigin(`blob:${callback}`), /callback's origin cannot be used/);
  site.files.set(CALLBACKS, json({ callbacks: [callback] }, "text/plain"));
  await assert.rejects(callbackOrigin(callback), /not served as application\/json/);
  site.files.set(CALLBACKS, json({ callbacks: [callback], padding: " ".repeat(8192) }));
  await assert.rejects(callbackOrigin(callback), /more than 8192 bytes/);
});

test("bad parameters get -32602 and the parameter's name", () => {
  const good = { publicKey: "AAAA", nonce: Buffer.alloc(32).toString("base64") };
  for (const [params, name] of [
    [{ publicKey: "not base64!" }, "publicKey"],
    [{ maxTimeToLive: "-1" }, "maxTimeToLive"],
    [{ targets: ["nobody"] }, "targets[0]"],
    [{ targets: Array(1001).fill("aaaaa-aa") }, "targets"],
    [{ attributes: Array(33).fill("email") }, "attributes"],
    [{ attributes: [{ key: "email", purpose: "x".repeat(201) }] }, "attributes[0].purpose"],
    [{ attributes: [{ key: "email", required: "yes" }] }, "attributes[0].required"],
    [{ attributes: [{ key: "email", minLevel: "constructor" }] }, "attributes[0].minLevel"],
    [{ attributes: [{ key: "email", minQuality: 101 }] }, "attributes[0].minQuality"],
    [{ attributes: [{ key: "email", verifiedWithin: "-1" }] }, "attributes[0].verifiedWithin"],
    [{ attributes: [{ key: "email", verifiedWithin: "30 days" }] }, "attributes[0].verifiedWithin"],
    [{ attributes: [{ key: "email", verifiedWithin: 1.5 }] }, "attributes[0].verifiedWithin"],
    [{ verifiedMonth: "yes" }, "verifiedMonth"],
    [{ privacyUrl: "javascript:alert(1)" }, "privacyUrl"],
    [{ offers: true }, "backend"],
  ]) {
    const replies = [];
    const call = { jsonrpc: "2.0", id: 1, method: "attribute_hub_authenticate", params: { ...good, ...params } };
    takeCall(call, (reply) => replies.push(reply));
    assert.deepEqual(
      replies.map(({ error }) => [error.code, error.message.split(" ")[0]]),
      [[-32602, name]],
    );
  }
});

function asking(wants, derivationOrigin = undefined) {
  const errors = [];
  return { wants, derivationOrigin, errors, succeed() {}, fail: ({ code }) => errors.push(code) };
}

test("a batch joins different parts for one origin, and grows only when it is gathered", async () => {
  site.files.set(ALTERNATIVES, json({ alternativeOrigins: [APP] }));
  const queue = new Queue(APP, assert.fail);
  await queue.add(asking({ attributes: ["first"] }));
  queue.gather();
  await queue.add(asking({ attributes: ["second"] }));
  await queue.add(asking({ session: ["elsewhere"] }, site.origin));
  await queue.add(asking({ delegation: ["key"] }));
  assert.deepEqual(queue.batch().delegation, []);
  const { attributes, delegation, session } = queue.gather();
  assert.deepEqual([attributes, delegation, session], [["first"], ["key"], []]);
});

test("the app's own origin goes along exactly where it signs in as another", async () => {
  site.files.set(ALTERNATIVES, json({ alternativeOrigins: [APP] }));
  for (const [derivationOrigin, expected] of [
    [undefined, [APP, []]],
    [`${APP}/`, [APP, []]],
    [site.origin, [site.origin, [APP]]],
  ]) {
    const queue = new Queue(APP, assert.fail);
    await queue.add(asking({ delegation: ["key"] }, derivationOrigin));
    const { origin, asking_origin } = queue.gather();
    assert.deepEqual([origin, asking_origin], expected);
  }
});

test("a flood of requests is cut off, and a cancellation answers the rest and all later ones once", async () => {
  const queue = new Queue(APP, assert.fail);
  const requests = Array.from({ length: 18 }, () => asking({ attributes: [] }));
  for (const request of requests.slice(0, 17)) await queue.add(request);
  queue.close(new RpcError(ABORTED, "Cancelled."));
  await queue.add(requests[17]);
  assert.deepEqual(
    requests.map(({ errors }) => errors),
    [...Array(16).fill([3001]), [1000], [3001]],
  );
});
