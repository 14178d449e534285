// `icp identity link web`: first with the real CLI, then with links that it would never make.

import assert from "node:assert/strict";
import { text } from "node:stream/consumers";
import { after, type TestContext, test } from "node:test";
import { DelegationChain, Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { Principal } from "@icp-sdk/core/principal";
import type { Page } from "playwright-core";
import { hasCliAccess, setCliAccess } from "../../src/web/src/protocol/terminal/access.ts";
import { readTerminalRequest } from "../../src/web/src/protocol/terminal/request.ts";
import { button, signInWith, signInWithGoogle } from "../browser/window.ts";
import { startApp } from "../world/examples.ts";
import { forward, listen } from "../world/http.ts";
import { connect, getLocal, Hub, inspect, ok, type Visitor, World, withAttributes } from "../world/index.ts";
import { Services } from "../world/services.ts";
import { Terminal } from "./terminal.ts";

const world = await World.start();
after(() => world.stop());

const OWN_ORIGIN = `https://cli.${world.hub.id}.ic0.app`;
const base64url = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64url");
const heading = (page: Page, name: string) => page.getByRole("heading", { name, exact: true });
const allowButton = (page: Page) => page.getByRole("button", { name: /^Allow for/ });

/** The hub under a second name, as behind a custom domain. Not every system resolves `<id>.localhost` for the CLI. */
async function secondDomain(): Promise<Services> {
  const { host, port } = new URL(world.hub.url);
  const front = await listen((request, response) => {
    request.headers.host = host;
    forward(request, response, Number(port));
  });
  const hub = new Hub(world.replica, world.hub.id, `http://127.0.0.1:${front.port}`, world.canisters.controller);
  const services = world.own(new Services(hub, world.canisters));
  services.own(front);
  return services;
}

async function switchCliAccess(visitor: Visitor, hubUrl: string, isOn: boolean): Promise<Page> {
  const panel = await visitor.open(`${hubUrl}/#/sign-in`);
  await panel.getByRole("checkbox", { name: /^CLI access/ }).setChecked(isOn);
  await panel.getByText("Saved for this browser.").waitFor();
  return panel;
}

test("the real CLI", async (t) => {
  const services = await secondDomain();
  const { url } = services.hub;
  const provider = await services.addProvider({ issuer: "https://id.example", name: "Example" });
  const alice = await world.hub.signIn(provider, "alice");
  const terminal = world.own(await Terminal.start());
  const visitor = await world.visit(t);
  const call = (identity: string, canister: Principal, method: string): Promise<string> => {
    const network = ["--network", world.replica.url, "--root-key", "fetch"];
    return terminal.icp("canister", "call", canister.toText(), method, "()", "--identity", identity, ...network);
  };
  /** On a busy machine the CLI can lose a race with its own listener after it has the answer. A person then runs it again. */
  const inBrowser = async (...command: string[]) => {
    const { link, finished } = await terminal.icpInBrowser(...command);
    const runAgain = async (error: Error): Promise<unknown> => {
      if (!error.message.includes("receiving server ended unexpectedly")) throw error;
      const again = await inBrowser(...command);
      await allowButton(await visitor.open(again.link)).click();
      return again.finished();
    };
    finished.catch(() => {});
    return { link, finished: () => finished.catch(runAgain) };
  };

  await t.test("links, and its identity then calls a canister", async () => {
    const { link, finished } = await inBrowser("identity", "link", "web", "mine", "--auth", url);
    const page = await visitor.open(link);
    await signInWith(visitor, page, "Example", "alice");
    await page.getByText("Signed in as alice@example.com").waitFor();
    await inspect(page, "cli-own");
    await button(page, "Allow for 8 hours").click();
    await finished();
    await heading(page, "Go back to your terminal").waitFor();
    await inspect(page, "cli-done");

    const [{ origin, user }] = ok(await alice.actor.list_connections({ cursor: [] })).connections;
    assert.equal(origin, OWN_ORIGIN);
    assert.match(await terminal.icp("identity", "list"), new RegExp(`mine +${user}`));
    // The hub answers by who calls: this ID cannot open the account, and is an admin once it is listed as one.
    assert.match(await call("mine", world.hub.id, "get_me"), /AppCaller/);
    assert.match(await call("mine", world.hub.id, "get_settings"), /NotAdmin/);
    await world.hub.changeSettings({ admins: [[user]] });
    assert.match(await call("mine", world.hub.id, "get_settings"), /Ok = /);
  });

  await t.test("with --app, is the user that the app knows, once CLI access is on", async () => {
    const app = await startApp(world);
    const origin = `https://${app.id}.icp0.io`;
    ok(await app.actor(world.canisters.controller).configure({ hub: [], origin: [origin] }));
    const nonce = ok(await app.actor().nonce());
    const session = await connect(alice, { origin, keys: ["verified_email", "name"], nonce });
    ok(await app.actor(withAttributes(session, world.hub.id)).register());

    // Another gateway's name for the same canister.
    const domain = `${app.id}.icp.net`;
    const command = ["identity", "link", "web", "at-app", "--auth", url, "--app", domain];
    const { link, finished } = await inBrowser(...command);
    const page = await visitor.open(link);
    await heading(page, "CLI access is switched off").waitFor();
    await inspect(page, "cli-off");
    await inspect(await switchCliAccess(visitor, url, true), "cli-switch");
    await heading(page, `Let a terminal act as you at ${domain}?`).waitFor();
    await inspect(page, "cli-app");
    await button(page, "Allow for 8 hours").click();
    await finished();
    assert.match(await call("at-app", app.id, "greet"), /Hello, Alice Example! Your verified email is alice@/);
  });

  await t.test("renews its identity, but not from another account", async () => {
    const { link, finished } = await inBrowser("identity", "reauth", "mine");
    const page = await visitor.open(link);
    await button(page, "Use another account").click();
    await signInWith(visitor, page, "Example", "bob");
    await allowButton(page).click();
    await page.getByRole("alert").getByText("belongs to another account").waitFor();
    await inspect(page, "cli-mismatch");
    await button(page, "Use another account").click();
    await signInWith(visitor, page, "Example", "alice");
    await allowButton(page).click();
    await finished();
    assert.match(await call("mine", world.hub.id, "get_settings"), /Ok = /);
  });

  assert.deepEqual(visitor.pageErrors, []);
});

/** A listener in the CLI's place, which keeps what is posted to it and redirects with `status`. */
async function fakeTerminal(t: TestContext, status = "success") {
  const key = Ed25519KeyIdentity.generate().getPublicKey().toDer();
  const posts: URLSearchParams[] = [];
  const server = await listen(async (request, response) => {
    posts.push(new URLSearchParams(await text(request)));
    response.writeHead(303, { location: `${world.hub.url}/cli#status=${status}` }).end();
  });
  t.after(() => server.stop());
  const fields = { public_key: base64url(key), nonce: "a-b_c", callback: `http://127.0.0.1:${server.port}/` };
  const link = (more = {}): string => `${world.hub.url}/cli#${new URLSearchParams({ ...fields, ...more })}`;
  return { key, posts, link };
}

async function signedInAt(t: TestContext, link: string) {
  const { account } = world.newAccount();
  const visitor = await world.visit(t);
  const page = await visitor.open(link);
  await signInWithGoogle(visitor, page, account);
  await button(page, "Use another account").waitFor();
  const login = await world.signIn(account);
  const connections = async () => ok(await login.actor.list_connections({ cursor: [] })).connections;
  return { visitor, page, connections };
}

/** Loads the page anew and clicks a control the moment that it is there, as the second half of a double click would. */
async function clickOnSight(page: Page, tag: "button" | "label", text: string): Promise<void> {
  await page.addInitScript(
    ({ tag, text }) => {
      new MutationObserver((_, observer) => {
        const control = [...document.querySelectorAll(tag)].find((found) => found.textContent.includes(text));
        if (!control) return;
        observer.disconnect();
        control.click();
        Object.assign(window, { wasClicked: true });
      }).observe(document, { childList: true, subtree: true });
    },
    { tag, text },
  );
  await page.reload();
  await page.waitForFunction(() => "wasClicked" in window);
}

test("a terminal gets two hops through a throwaway key, for as long as the screen says", async (t) => {
  const { key, posts, link } = await fakeTerminal(t);
  const { page, connections } = await signedInAt(t, link());
  assert.equal(page.url(), `${world.hub.url}/cli`);
  for (const [more, minutes, label] of [
    [{}, 480, "8 hours"],
    [{ ttl: "1591" }, 1591, "1 day, 2 hours and 31 minutes"],
    [{ ttl: "9".repeat(30) }, 43_200, "30 days"],
  ] as const) {
    await page.goto(link(more));
    const earliest = Date.now() + minutes * 60_000;
    await button(page, `Allow for ${label}`).click();
    await heading(page, "Go back to your terminal").waitFor();
    const latest = Date.now() + minutes * 60_000;

    const [post] = posts.splice(0);
    assert.equal(post.get("nonce"), "a-b_c");
    const { publicKey, delegations } = DelegationChain.fromJSON(post.get("delegation"));
    const toTerminal = delegations.map(({ delegation }) => base64url(delegation.pubkey) === base64url(key));
    assert.deepEqual(toTerminal, [false, true]);
    for (const { delegation } of delegations) {
      const expiration = Number(delegation.expiration / 1_000_000n);
      assert.ok(earliest - 30_000 < expiration && expiration < latest + 30_000, label);
    }
    const known = (await connections()).map(({ origin, user }) => [origin, user.toText()]);
    assert.deepEqual(known, [[OWN_ORIGIN, Principal.selfAuthenticating(publicKey).toText()]]);
  }
});

test("a made-up link gets nothing for an app unless this person has CLI access on in this browser", async (t) => {
  const { posts, link } = await fakeTerminal(t);
  const forApp = link({ domain: "bank.example", cli_access: "on", status: "identity-mismatch" });
  const { visitor, page, connections } = await signedInAt(t, forApp);
  const assertRefused = async (): Promise<void> => {
    await heading(page, "CLI access is switched off").waitFor();
    assert.equal((await allowButton(page).count()) + (await page.getByRole("checkbox").count()), 0);
  };
  await assertRefused();

  const panel = await visitor.open(`${world.hub.url}/#/sign-in`);
  await clickOnSight(panel, "label", "CLI access");
  assert.equal(await panel.getByRole("checkbox", { name: /^CLI access/ }).isChecked(), false);

  await switchCliAccess(visitor, world.hub.url, true);
  await allowButton(page).waitFor();
  await switchCliAccess(visitor, world.hub.url, false);
  await assertRefused();

  // The setting is read again at the click: a page hears nothing of its own change to storage.
  await switchCliAccess(visitor, world.hub.url, true);
  await allowButton(page).waitFor();
  await page.evaluate("localStorage.clear()");
  await allowButton(page).click();
  await page.getByRole("alert").getByText("CLI access is switched off in this browser.").waitFor();

  await switchCliAccess(visitor, world.hub.url, true);
  await button(page, "Use another account").click();
  await signInWithGoogle(visitor, page, world.newAccount().account);
  await assertRefused();
  assert.deepEqual([posts, await connections()], [[], []]);
});

test("signing in, a click as the screen appears, and cancelling each hand over nothing", async (t) => {
  const { posts, link } = await fakeTerminal(t);
  const { page, connections } = await signedInAt(t, link());
  await clickOnSight(page, "button", "Allow for");
  await button(page, "Cancel").click();
  await heading(page, "Cancelled").waitFor();
  await page.reload();
  await heading(page, "Link a terminal").waitFor();
  await inspect(page, "cli-none");
  assert.deepEqual([posts, await connections()], [[], []]);
});

test("the page says when the terminal refuses the answer, and what is wrong with a link", async (t) => {
  const { link } = await fakeTerminal(t, "error");
  const { page } = await signedInAt(t, link());
  await allowButton(page).click();
  await heading(page, "The terminal did not take the answer").waitFor();
  await page.goto(link({ callback: "http://localhost:1/" }));
  await heading(page, "This link cannot be used").waitFor();
  assert.equal(await page.getByRole("alert").textContent(), "callback must be an address at http://127.0.0.1.");
  await inspect(page, "cli-unusable");
});

test("each bad parameter is refused by name", () => {
  const key = Ed25519KeyIdentity.generate().getPublicKey().toDer();
  const good = { public_key: base64url(key), nonce: "abc", callback: "http://127.0.0.1:4000/" };
  const read = (more: object) => readTerminalRequest(new URLSearchParams({ ...good, ...more }));
  const bad = {
    public_key: ["", "!", `${base64url(key)}=`, base64url(key.slice(0, -1)), base64url(new Uint8Array([4, 1, 0]))],
    nonce: ["", "a b", "a".repeat(1025)],
    callback: [
      ...["", "/", "https://127.0.0.1/", "http://localhost:4000/", "http://[::1]:4000/", "http://127.0.0.2/"],
      ...["http://127.0.0.1.example/", "http://127.0.0.1:1@app.example/", "http://me@127.0.0.1/"],
      ...["blob:http://127.0.0.1/x", "javascript:alert(1)//http://127.0.0.1/"],
    ],
    domain: ["https://app.example", "app.example/shop", "me@app.example", "app\t.example", "a<b", "a.".repeat(130)],
    ttl: ["", "0", "-1", "1.5", "1e3", "soon"],
  };
  for (const [name, values] of Object.entries(bad)) {
    for (const value of values) assert.throws(() => read({ [name]: value }), new RegExp(`: ${name} `), value);
  }
  assert.equal(read({ domain: "Bücher.Example" }).appOrigin, "https://xn--bcher-kva.example");
  assert.equal(read({ domain: "" }).appOrigin, undefined);
});

test("where the browser refuses storage, CLI access is off and says why it cannot go on", (t) => {
  Object.defineProperty(globalThis, "localStorage", { configurable: true, get: () => assert.fail("denied") });
  t.after(() => Reflect.deleteProperty(globalThis, "localStorage"));
  assert.throws(() => setCliAccess(1n, true), /Allow site data/);
  assert.equal(hasCliAccess(1n), false);
});

test("the hub names its page to the CLI, and that page alone may send a form", async () => {
  const config = await getLocal(`${world.hub.url}/.well-known/cli-auth-config`);
  assert.deepEqual([config.headers.get("content-type"), await config.json()], ["application/json", { path: "/cli" }]);

  const policyOf = async (path: string): Promise<string> =>
    (await getLocal(world.hub.url + path)).headers.get("content-security-policy");
  const usual = await policyOf("/");
  assert.match(usual, /; form-action 'none'$/);
  for (const path of ["/authorize", "/callback", "/admin", "/invitation", "/cli/more"]) {
    assert.equal(await policyOf(path), usual, path);
  }
  for (const path of ["/cli", "/cli/"]) {
    assert.equal(await policyOf(path), usual.replace(/'none'$/, "'self' http://127.0.0.1:*"), path);
  }
});
