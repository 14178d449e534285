// The main journeys, in Firefox.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, type TestContext, test } from "node:test";
import { pathToFileURL } from "node:url";
import type { Browser, Page } from "puppeteer-core";
import { sharedWith } from "../agent/panel.ts";
import { AppPage, connected, GOOGLE_SCOPE, serveApp } from "../browser/test-app.ts";
import { listCallback } from "../browser/wire.ts";
import { launchFirefox, popupOf, press, waitForText } from "../world/firefox.ts";
import { APPLE, connect, type Site, World } from "../world/index.ts";
import { cutOpener, cutOpenerAtGoogle } from "./opener-policy.ts";

const world = await World.start();
after(() => world.stop());
const firefox = await launchFirefox();
after(() => firefox.close());

const EMAIL = `${GOOGLE_SCOPE}:email`;

/** As much of a `Visitor` as an `AppPage` needs, in a profile that closes with the test. */
async function visit(t: TestContext, browser: Browser = firefox) {
  const context = await browser.createBrowserContext();
  t.after(() => browser.connected && context.close());
  const pageErrors: string[] = [];
  const watched = (page: Page): Page => page.on("pageerror", (error) => pageErrors.push(String(error)));
  return {
    pageErrors,
    popup: async (action: () => Promise<unknown>): Promise<Page> => watched(await popupOf(context, action)),
    async open(url: string): Promise<Page> {
      const page = watched(await context.newPage());
      await page.goto(url);
      return page;
    },
  };
}

type Visitor = Awaited<ReturnType<typeof visit>>;

async function meet(t: TestContext, { site, browser }: { site?: Site; browser?: Browser } = {}) {
  const visitor = await visit(t, browser);
  const app = await new AppPage(world, visitor, site ?? (await serveApp(world))).open();
  return { visitor, app, ...world.newAccount() };
}

function pick(providerWindow: Page, { name, email }: { name: string; email: string }): Promise<void> {
  return press(providerWindow, `${name} ${email}`);
}

async function signInWith(provider: string, visitor: Visitor, page: Page, person: { name: string; email: string }) {
  await pick(await visitor.popup(() => press(page, `Continue with ${provider}`)), person);
}

test("authenticate() gets what is agreed to on the consent screen, and the same after Continue", async (t) => {
  const { visitor, app, ...person } = await meet(t);
  const attributes = ["email", "name", "phone_number"];
  const hubWindow = await app.start("hub", { attributes });
  assert.match(await hubWindow.evaluate("navigator.userAgent"), /Firefox\//);
  await signInWith("Google", visitor, hubWindow, person);
  await press(hubWindow, "Share 2 details");
  const first = await app.received();
  assert.deepEqual(first.values, { email: person.email, name: person.name });

  const again = await app.start("hub", { attributes });
  await waitForText(again, `Signed in as ${person.email}`);
  await press(again, "Continue");
  const second = await app.received();
  assert.deepEqual([second.principal, second.values], [first.principal, first.values]);
});

test("the stock client's 1-click sign-in takes one update", async (t) => {
  const { app, ...person } = await meet(t);
  await world.replica.clearLog();
  await pick(await app.start("stock", { openIdProvider: "google", keys: [EMAIL] }), person);
  assert.deepEqual((await app.received()).values, { [EMAIL]: person.email });
  assert.deepEqual(await world.replica.updateCalls(world.hub.id), ["sign_in_openid"]);
});

test("the legacy client signs in through a provider that posts its answer", async (t) => {
  const apple = await world.addProvider(APPLE);
  const { visitor, app } = await meet(t);
  await signInWith("Apple", visitor, await app.start("legacy"), { name: "Alice Example", email: "alice@example.com" });
  const principal = await app.principal();
  const { identity } = await connect(await world.hub.signIn(apple, "alice"), { origin: app.origin });
  assert.equal(principal, identity.getPrincipal().toText());
});

test("a passkey signs up, and signs in as the same person", async (t) => {
  const { app } = await meet(t);
  await press(await app.start("hub"), "Create an account with a passkey");
  const { principal } = await app.received();
  const hubWindow = await app.start("hub");
  await press(hubWindow, "Use another account");
  await press(hubWindow, "Sign in with a passkey");
  assert.equal((await app.received()).principal, principal);
});

test("the control panel revokes what an app was given", async (t) => {
  const person = world.newAccount();
  const origin = "https://shop.example";
  const { login } = await connected(world, person.account, origin, ["email"]);
  const visitor = await visit(t);
  const page = await visitor.open(`${world.hub.url}/#/apps`);
  await signInWith("Google", visitor, page, person);
  await press(page, "shop.example");
  await press(page, "Revoke");
  await press(page, "Revoke", "dialog");
  await waitForText(page, "Revoked.");
  assert.deepEqual([await sharedWith(login, origin), visitor.pageErrors], [{}, []]);
});

test("authenticate() finishes by redirect when the app or the provider cuts the window off", async (t) => {
  await cutOpenerAtGoogle(world, t);
  for (const site of [cutOpener(await serveApp(world)), await serveApp(world)]) {
    const { app, ...person } = await meet(t, { site });
    const options = { directOpenIdAuth: "google", attributes: [EMAIL], callback: listCallback(site) };
    await pick(await app.start("hub", options), person);
    assert.deepEqual((await app.received()).values, { [EMAIL]: person.email });
  }
});

test("with cookies and site data blocked for all but the provider", async (t) => {
  const [ALLOW, BLOCK_ALL] = [1, 2];
  const exceptions = join(mkdtempSync(join(tmpdir(), "hub-firefox-")), "permissions");
  t.after(() => rmSync(dirname(exceptions), { recursive: true }));
  writeFileSync(exceptions, `origin\tcookie\t${ALLOW}\t${world.google.url}\n`);
  const browser = await launchFirefox({
    "network.cookie.cookieBehavior": BLOCK_ALL,
    "permissions.manager.defaultsUrl": pathToFileURL(exceptions).href,
  });
  t.after(() => browser.close());

  await t.test("a passkey signs up, also at an app that offers a callback", async (t) => {
    const { app } = await meet(t, { browser });
    const hubWindow = await app.start("hub", { attributes: ["name"], callback: listCallback(app.site) });
    await press(hubWindow, "Create an account with a passkey");
    await assert.rejects(hubWindow.evaluate("localStorage"), /insecure/);
    await press(hubWindow, "Continue without sharing");
    assert.deepEqual((await app.received()).values, {});
  });

  await t.test(
    "the provider signs in, and an answer from the app's page is not taken for the provider's",
    async (t) => {
      const { visitor, app, ...person } = await meet(t, { browser });
      await app.page.evaluate(
        "window.realOpen = open; open = (...args) => (window.hub = realOpen(...args)); undefined",
      );
      const hubWindow = await app.start("hub", { directOpenIdAuth: "google", attributes: [EMAIL] });
      const google = await visitor.popup(() => press(hubWindow, "Continue with Google"));
      await waitForText(google, "Choose an account");
      const answer = { state: world.google.requests.at(-1).get("state"), error: "access_denied" };
      await app.page.evaluate(`hub.postMessage(${JSON.stringify({ answer })}, "*")`);
      await pick(google, person);
      assert.deepEqual((await app.received()).values, { [EMAIL]: person.email });
    },
  );

  await t.test("another site that opens the callback hears nothing of the answer", async (t) => {
    const { visitor, app } = await meet(t, { browser });
    await app.page.evaluate(`window.heard = [];
      addEventListener("message", ({ data }) => heard.push(data));
      document.querySelector("button").onclick = () => open("${world.hub.url}/callback#state=mine&id_token=secret");
      undefined`);
    await waitForText(await visitor.popup(() => press(app.page, "Sign in")), "This sign-in was ignored");
    assert.deepEqual(await app.page.evaluate("heard"), []);
  });
});
