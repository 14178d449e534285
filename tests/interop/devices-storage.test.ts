// A browser whose settings forbid the hub to save data on the device.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { goTo, heading, sees, submit } from "../agent/panel.ts";
import { AppPage, GOOGLE_SCOPE, serveApp } from "../browser/test-app.ts";
import { approve, button, closing, signInWithGoogle } from "../browser/window.ts";
import { chainOf, listCallback, publicKeyOf, redirected, redirectUrl } from "../browser/wire.ts";
import { Visitor, World } from "../world/index.ts";
import { cutOpener } from "./opener-policy.ts";

const world = await World.start();
const visitor = await Visitor.blockingSiteData(world.hub.url);
after(() => visitor.close().finally(() => world.stop()));

const EMAIL = `${GOOGLE_SCOPE}:email`;
const openApp = async (): Promise<AppPage> => new AppPage(world, visitor, await serveApp(world)).open();

test("the browser refuses the hub every kind of storage", async () => {
  const page = await visitor.open(`${world.hub.url}/callback`);
  await assert.rejects(page.evaluate("localStorage"), /SecurityError/);
  await assert.rejects(page.evaluate("sessionStorage"), /SecurityError/);
  const opening = "new Promise((onsuccess, onerror) => Object.assign(indexedDB.open('any'), { onsuccess, onerror }))";
  await assert.rejects(page.evaluate(opening));
});

test("a provider signs in, in the regular flow", async () => {
  const app = await openApp();
  const { account, email } = world.newAccount();
  const hubWindow = await app.start("hub", { attributes: ["email"] });
  await signInWithGoogle(visitor, hubWindow, account);
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { email });
});

test("the stock client's 1-click flow takes one click more, and no consent screen", async () => {
  const app = await openApp();
  const { account, email } = world.newAccount();
  await signInWithGoogle(visitor, await app.start("stock", { openIdProvider: "google", keys: [EMAIL] }), account);
  assert.deepEqual((await app.received()).values, { [EMAIL]: email });
});

test("a passkey signs up, and signs in at the next visit", async () => {
  const app = await openApp();
  const first = await app.start("hub");
  await closing(first, button(first, "Create an account with a passkey").click());
  const { principal } = await app.received();
  const second = await app.start("hub");
  await closing(second, button(second, "Sign in with a passkey").click());
  assert.equal((await app.received()).principal, principal);
});

test("a redirect is answered", async () => {
  const app = await openApp();
  const callback = listCallback(app.site);
  const params = { publicKey: publicKeyOf(Ed25519KeyIdentity.generate()) };
  await app.page.goto(redirectUrl(world, callback, { jsonrpc: "2.0", id: 1, method: "icrc34_delegation", params }));
  await signInWithGoogle(visitor, app.page, world.newAccount().account);
  const { result } = await redirected(app.page, callback);
  assert.equal(chainOf(result).delegations.length, 2);
});

test("the control panel works until it is loaded again", async () => {
  const page = await visitor.open(world.hub.url);
  await signInWithGoogle(visitor, page, world.newAccount().account);
  await heading(page, "Overview").waitFor();
  await goTo(page, "Sign-in", "Ways to sign in");
  await button(page, "Add a passkey").click();
  await submit(page, "Continue");
  await sees(page.getByRole("status"), "The passkey is added.");
  await page.reload();
  await button(page, "Continue with Google").waitFor();
  assert.deepEqual(visitor.pageErrors, []);
});

test("a window that is cut off from its app says that it needs site data", async () => {
  const site = cutOpener(await serveApp(world));
  const app = await new AppPage(world, visitor, site).open();
  const hubWindow = await app.start("hub", { callback: listCallback(site) });
  await hubWindow.getByText(`needs site data. Allow it for ${new URL(world.hub.url).host}`).waitFor();
});
