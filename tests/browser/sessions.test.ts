// Sessions end when the person thinks they do, and one window gives one sign-in.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { DelegationIdentity, Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { connectionOf, goToApp, sees } from "../agent/panel.ts";
import { inspect, ok, pickAccount, World } from "../world/index.ts";
import { base64, connected, GOOGLE_SCOPE, jsonFile, meet } from "./test-app.ts";
import { approve, button, closing, signInWithGoogle } from "./window.ts";
import { chainOf, listCallback, publicKeyOf, redirected, redirectUrl } from "./wire.ts";

const world = await World.start();
after(() => world.stop());

const SILENT = "/authorize?prompt=none";
const LOGIN_REQUIRED = [3002, { reason: "login_required" }];
const ASKS_AGAIN = "This window has signed you in already";
const key = Ed25519KeyIdentity.generate();
const SESSION = ["ii_session_delegation", { sessionPublicKey: publicKeyOf(key) }];
const DELEGATION = ["icrc34_delegation", { publicKey: publicKeyOf(key) }];

const refusalIn = ({ error }) => [error?.code, error?.data];

async function openWindow(app, path = "/authorize") {
  const hubWindow = await app.start("wire", { path });
  await app.outcome();
  return hubWindow;
}

/** A person who shares their email with an app, and has just given it a session in a window that is still open. */
async function signedIn(t) {
  const met = await meet(world, t);
  const { login } = await connected(world, met.account, met.app.origin, ["email"]);
  const hubWindow = await openWindow(met.app);
  const reply = met.app.rpc(...SESSION);
  await signInWithGoogle(met.visitor, hubWindow, met.account);
  const session = world.hub.actor(DelegationIdentity.fromDelegation(key, chainOf((await reply).result)));
  const sessions = async () => (await connectionOf(login, met.app.origin)).sessions;
  return { ...met, login, hubWindow, session, sessions };
}

async function silently(app, call = SESSION) {
  await openWindow(app, SILENT);
  return app.rpc(...call);
}

async function originListing(app) {
  const site = await world.servePage();
  site.files.set("/.well-known/ii-alternative-origins", jsonFile({ alternativeOrigins: [app.origin] }));
  return site.origin;
}

// `@icp-sdk/auth` 9 calls `app_revoke_session` in `signOut()`. Version 7, the one here, tells the hub nothing.
test("after the app's sign-out, prompt=none gives login_required until the person signs in again", async (t) => {
  const { app, session, sessions } = await signedIn(t);
  assert.ok((await silently(app)).result, "a session that nobody ended");
  ok(await session.app_revoke_session());
  const left = await sessions();
  assert.deepEqual(refusalIn(await silently(app)), LOGIN_REQUIRED);
  assert.deepEqual(refusalIn(await silently(app, DELEGATION)), LOGIN_REQUIRED);
  assert.equal(await sessions(), left);

  const hubWindow = await openWindow(app);
  const reply = app.rpc(...SESSION);
  await approve(hubWindow);
  await reply;
  assert.ok((await silently(app)).result);
});

test("a silent bundle has one shape, whether or not a key with a demand was left out of it", async (t) => {
  const { app } = await signedIn(t);
  const attributes = ["email", { key: "verified_email", verifiedWithin: "86400000000000" }];
  const params = { publicKey: publicKeyOf(key), nonce: base64(new Uint8Array(32)), attributes };
  const { result } = await silently(app, ["attribute_hub_authenticate", params]);
  const data = Buffer.from(result.bundle.data, "base64");
  assert.deepEqual([data.includes("verified_email"), data.includes("implicit:assurance")], [false, true]);
});

test("after End sessions, the stock client's prompt=none fails until the person signs in again", async (t) => {
  const { visitor, app, email } = await signedIn(t);
  const stockSilently = async () => {
    await app.open();
    await app.prepare("stock", { path: SILENT, keys: ["email"] });
    await app.page.click("button");
  };
  await stockSilently();
  assert.deepEqual((await app.received()).values, { email });

  const panel = await visitor.open(world.hub.url);
  await goToApp(panel, app.origin);
  await button(panel, "End sessions").click();
  await sees(panel.getByRole("status"), "Its sessions have ended.");
  await stockSilently();
  // Its `requestAttributes` keeps only the message of an error.
  assert.match((await app.failure()).message, /Sign in without prompt=none/);
  assert.deepEqual(refusalIn(await silently(app)), LOGIN_REQUIRED);

  await app.open();
  await approve(await app.start("stock", { keys: ["email"] }));
  await app.received();
  await stockSilently();
  assert.deepEqual((await app.received()).values, { email });
});

test("End sessions also stops an app that has only ever had plain delegations", async (t) => {
  const { visitor, app, account } = await meet(world, t);
  await connected(world, account, app.origin, ["email"]);
  const hubWindow = await openWindow(app);
  const reply = app.rpc(...DELEGATION);
  await signInWithGoogle(visitor, hubWindow, account);
  await reply;
  assert.ok((await silently(app, DELEGATION)).result);

  const panel = await visitor.open(world.hub.url);
  await goToApp(panel, app.origin);
  await button(panel, "End sessions").click();
  await sees(panel.getByRole("status"), "It has to ask you");
  assert.deepEqual(refusalIn(await silently(app, DELEGATION)), LOGIN_REQUIRED);
});

test("a window that the app has kept open cannot undo End sessions", async (t) => {
  const { app, login } = await signedIn(t);
  ok(await login.actor.end_app_sessions({ origin: app.origin }));
  await app.rpc("ii_attributes", { attributes: ["email"] });
  assert.deepEqual(refusalIn(await silently(app)), LOGIN_REQUIRED);
});

test("a window that has given a session gives attributes, and each further sign-in only after a click", async (t) => {
  const { app, hubWindow, sessions } = await signedIn(t);
  assert.deepEqual(Object.keys((await app.rpc("ii_attributes", { attributes: ["email"] })).result.attributes), [
    "email",
  ]);

  const second = app.rpc(...SESSION);
  await hubWindow.getByText(ASKS_AGAIN).waitFor();
  await inspect(hubWindow, "continue-again");
  assert.equal(await sessions(), 1);
  await approve(hubWindow);
  assert.ok((await second).result);

  const third = app.rpc(...DELEGATION);
  await hubWindow.getByText(ASKS_AGAIN).waitFor();
  await closing(hubWindow, button(hubWindow, "Cancel").click());
  assert.equal((await third).error.code, 3001);
});

test("attributes may come first, and the sign-in then takes no second click", async (t) => {
  const { app } = await signedIn(t);
  const hubWindow = await openWindow(app);
  const attributes = app.rpc("ii_attributes", { attributes: ["email"] });
  await approve(hubWindow);
  assert.ok((await attributes).result);
  assert.ok((await app.rpc(...DELEGATION)).result);
});

test("a window connects no further origin without the person", async (t) => {
  const { app, hubWindow, login } = await signedIn(t);
  const other = await originListing(app);
  const reply = app.rpc("ii_attributes", { attributes: [], icrc95DerivationOrigin: other });
  await hubWindow.getByText(`It shares its accounts with ${other}`).waitFor();
  await closing(hubWindow, button(hubWindow, "Cancel").click());
  assert.equal((await reply).error.code, 3001);
  assert.equal(await connectionOf(login, other), undefined);
});

test("a 1-click window does not present its token for a second sign-in", async (t) => {
  const { app, account } = await meet(world, t);
  const hubWindow = await app.start("wire", { path: "/authorize?openid=google" });
  await pickAccount(hubWindow, account);
  await app.outcome();
  const params = { ...DELEGATION[1], nonce: base64(new Uint8Array(32)), attributes: [`${GOOGLE_SCOPE}:email`] };
  assert.ok((await app.rpc("attribute_hub_authenticate", params)).result);
  const second = app.rpc("attribute_hub_authenticate", params);
  await hubWindow.getByText(ASKS_AGAIN).waitFor();
  await closing(hubWindow, button(hubWindow, "Cancel").click());
  assert.equal((await second).error.code, 3001);
});

test("a silent window gives one sign-in", async (t) => {
  const { app, account, sessions } = await signedIn(t);

  await t.test("however often the app asks", async () => {
    assert.ok((await silently(app)).result);
    const before = await sessions();
    assert.deepEqual(refusalIn(await app.rpc(...SESSION)), LOGIN_REQUIRED);
    assert.equal(await sessions(), before);
  });

  await t.test("also if the app loads it again", async () => {
    const hubWindow = await openWindow(app, SILENT);
    assert.ok((await app.rpc(...SESSION)).result);
    const again = `${world.hub.url}${SILENT}&again`;
    await app.page.evaluate((url) => void Object.assign(window.hubWindow, { location: url }), again);
    await hubWindow.waitForURL(again);
    await hubWindow.getByText("One moment…").waitFor();
    assert.deepEqual(refusalIn(await app.rpc(...SESSION)), LOGIN_REQUIRED);
  });

  await t.test("and speaks for one origin", async () => {
    const other = await originListing(app);
    await connected(world, account, other, ["email"]);
    assert.ok((await silently(app)).result);
    const reply = await app.rpc("ii_attributes", { attributes: ["email"], icrc95DerivationOrigin: other });
    assert.deepEqual(refusalIn(reply), LOGIN_REQUIRED);
  });

  await t.test("while each silent redirect of the app's own tab is a visit of its own", async () => {
    const callback = listCallback(app.site);
    const call = (id) => ({ jsonrpc: "2.0", id, method: SESSION[0], params: SESSION[1] });
    for (let visits = 0; visits < 2; visits++) {
      await app.page.goto(redirectUrl(world, callback, [call(1), call(2)], "?prompt=none"), { waitUntil: "commit" });
      const [first, second] = await redirected(app.page, callback);
      assert.ok(first.result);
      assert.deepEqual(refusalIn(second), LOGIN_REQUIRED);
    }
  });
});
