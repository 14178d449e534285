// Cross-Origin-Opener-Policy: same-origin, which cuts the hub's window off from the app.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import type { Page } from "playwright-core";
import { connectionOf } from "../agent/panel.ts";
import { base64, GOOGLE_SCOPE, jsonFile, meet, serveApp } from "../browser/test-app.ts";
import { approve, button, closing, signInWithGoogle } from "../browser/window.ts";
import { listCallback, publicKeyOf, redirected, redirectUrl } from "../browser/wire.ts";
import { inspect, pickAccount, World } from "../world/index.ts";
import { cutOpener, cutOpenerAtGoogle } from "./opener-policy.ts";

const world = await World.start();
after(() => world.stop());

const EMAIL = `${GOOGLE_SCOPE}:email`;
const ONE_CLICK = { directOpenIdAuth: "google", attributes: [EMAIL] };

async function closed(page: Page): Promise<void> {
  if (!page.isClosed()) await page.waitForEvent("close");
}

test("at an app that sends the policy, authenticate() finishes by redirect", async (t) => {
  const { visitor, app, account, email } = await meet(world, t, { site: cutOpener(await serveApp(world)) });
  const callback = listCallback(app.site);

  await t.test("with everything that it can ask for in a window", async () => {
    const backend = Ed25519KeyIdentity.generate().getPrincipal().toText();
    const attributes = [{ key: "email", purpose: "To send the receipt" }];
    const hubWindow = await app.start("hub", { callback, attributes, backend, lateNonce: true });
    await hubWindow.waitForURL(callback);
    await app.page.evaluate("sendNonce()");
    await signInWithGoogle(visitor, hubWindow, account);
    assert.equal(await hubWindow.evaluate("opener"), null);
    await hubWindow.getByText("To send the receipt").waitFor();
    await approve(hubWindow);
    const { values, certifiedAttributes } = await app.received();
    assert.deepEqual([values, Object.keys(certifiedAttributes.singles)], [{ email }, ["email"]]);
    assert.equal(String((await connectionOf(await world.signIn(account), app.origin)).backend[0]), backend);
    await closed(hubWindow);
  });

  await t.test("in the 1-click flow", async () => {
    const other = world.newAccount();
    const hubWindow = await app.start("hub", { ...ONE_CLICK, callback });
    await closing(hubWindow, pickAccount(hubWindow, other.account));
    assert.deepEqual((await app.received()).values, { [EMAIL]: other.email });
  });

  await t.test("and hears of a cancellation, however long after the time to connect", async () => {
    const hubWindow = await app.start("hub", { callback, connectTimeoutMs: 8000 });
    await setTimeout(8500);
    await closing(hubWindow, button(hubWindow, "Cancel").click());
    assert.equal((await app.failure()).code, "Cancelled");
  });

  await t.test("unless the page that called it has gone, which the callback then says", async () => {
    const hubWindow = await app.start("hub", { callback });
    await button(hubWindow, "Continue").waitFor();
    await app.page.reload();
    await approve(hubWindow);
    await hubWindow.getByText("The page that started it no longer waits.").waitFor();
    assert.equal(hubWindow.url(), callback, "the answer has left the address bar");
  });
});

test("at a provider that sends the policy, authenticate() finishes by redirect at the first try", async (t) => {
  await cutOpenerAtGoogle(world, t);
  const { app, account, email } = await meet(world, t);
  await world.replica.clearLog();
  const hubWindow = await app.start("hub", { ...ONE_CLICK, callback: listCallback(app.site) });
  await hubWindow.locator(`button[value="${account}"]`).waitFor();
  assert.equal(await hubWindow.evaluate("opener"), null);
  await closing(hubWindow, pickAccount(hubWindow, account));
  assert.deepEqual((await app.received()).values, { [EMAIL]: email });
  assert.deepEqual(await world.replica.updateCalls(world.hub.id), ["sign_in_openid"]);
  await closed(hubWindow);
});

test("at such a provider, the stock client's user is told to reload, and then signs in", async (t) => {
  await cutOpenerAtGoogle(world, t);
  const { visitor, app, account, email } = await meet(world, t);
  const options = { openIdProvider: "google", keys: [EMAIL] };
  const cut = await app.start("stock", options);
  await pickAccount(cut, account);
  await cut.getByText("Reload the app, then sign in once more.").waitFor();
  await app.page.reload();
  await signInWithGoogle(visitor, await app.start("stock", options), account);
  assert.deepEqual((await app.received()).values, { [EMAIL]: email });
});

test("at such an app, the stock client's user is told what to do, and its advice to the makers works", async (t) => {
  const { visitor, app, account, email } = await meet(world, t, { site: cutOpener(await serveApp(world)) });
  const cut = await app.start("stock", { keys: ["email"] });
  const advice = await cut.getByText("Go back to it and sign in another way, or tell its makers").innerText();
  await inspect(cut, "cut-off");

  const [, policy] = /Cross-Origin-Opener-Policy as ([a-z-]+)/.exec(advice);
  app.site.files.get("/index.html").headers["cross-origin-opener-policy"] = policy;
  await app.open();
  const hubWindow = await app.start("stock", { keys: ["email"] });
  await signInWithGoogle(visitor, hubWindow, account);
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { email });
});

test("where nothing is cut, a callback is not visited, and a closed window is still noticed", async (t) => {
  const { app, account, email } = await meet(world, t);
  // It is not listed, so a detour would fail.
  const hubWindow = await app.start("hub", { callback: "/unlisted" });
  await button(hubWindow, "Continue with Google").waitFor();
  await hubWindow.close();
  assert.equal((await app.failure()).code, "WindowClosed");

  const oneClick = await app.start("hub", { ...ONE_CLICK, callback: "/unlisted" });
  await closing(oneClick, pickAccount(oneClick, account));
  assert.deepEqual((await app.received()).values, { [EMAIL]: email });
});

test("a callback that is elsewhere, has a fragment or is not listed is refused with the reason", async (t) => {
  const { app } = await meet(world, t, { site: cutOpener(await serveApp(world)) });
  for (const callback of [world.google.url, "/#callback"]) {
    await app.prepare("hub", { callback });
    await app.page.click("button");
    assert.match((await app.failure()).message, /callback must be an address at this page's origin, with no fragment/);
  }
  listCallback(app.site);
  const hubWindow = await app.start("hub", { callback: "/unlisted" });
  await hubWindow.getByText("/.well-known/ii-auth-callbacks, but that file does not list it").waitFor();
  assert.ok(hubWindow.url().startsWith(world.hub.url));
});

test("a proof counts only if it is the one that this window took to that very callback, and only once", async (t) => {
  const { app } = await meet(world, t);
  const [mine, theirs] = [await world.servePage(), await world.servePage()].map((site) => listCallback(site));
  const params = { publicKey: publicKeyOf(Ed25519KeyIdentity.generate()), nonce: base64(randomBytes(32)) };
  const call = { jsonrpc: "2.0", id: 1, method: "attribute_hub_authenticate", params };
  const send = (callback: string, proof: string) =>
    app.page.goto(`${redirectUrl(world, callback, call)}&proof=${proof}`, { waitUntil: "commit" });

  const newProof = async (): Promise<string> => {
    await app.page.goto(`${world.hub.url}/authorize#${new URLSearchParams({ detour: mine })}`, { waitUntil: "commit" });
    await app.page.waitForURL((url) => url.href.startsWith(`${mine}#proof=`));
    return new URLSearchParams(new URL(app.page.url()).hash.slice(1)).get("proof");
  };
  await send(theirs, await newProof());
  assert.equal((await redirected(app.page, theirs)).error.code, 2000);
  await newProof();
  await send(mine, "guessed");
  assert.equal((await redirected(app.page, mine)).error.code, 2000);

  const proof = await newProof();
  await send(mine, proof);
  await button(app.page, "Create an account with a passkey").click();
  assert.ok((await redirected(app.page, mine)).result);
  await app.page.goto("about:blank");
  await send(mine, proof);
  assert.equal((await redirected(app.page, mine)).error.code, 2000);
});

test("a provider's answer that waits for the detour's end serves no request without the proof", async (t) => {
  await cutOpenerAtGoogle(world, t);
  const { app, account } = await meet(world, t);
  // This callback does not call finishRedirect(), so the window stays there.
  const callback = `${app.origin}/idle.html`;
  app.site.files.set("/idle.html", "<p>Idle</p>");
  app.site.files.set("/.well-known/ii-auth-callbacks", jsonFile({ callbacks: [callback] }));
  const hubWindow = await app.start("hub", { ...ONE_CLICK, callback });
  await pickAccount(hubWindow, account);
  await hubWindow.getByText("Idle").waitFor();

  const call = { jsonrpc: "2.0", id: 1, method: "ii_attributes", params: { attributes: [EMAIL] } };
  await hubWindow.goto(redirectUrl(world, listCallback(await world.servePage()), call));
  await button(hubWindow, "Continue with Google").waitFor();
});
