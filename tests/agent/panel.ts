// Drives the control panel, the admin page and the invitation page as a person would.

import assert from "node:assert/strict";
import { ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { button, signInWithGoogle } from "../browser/window.ts";
import { ok, tokenFor } from "../world/index.ts";

export { button };

export const dialog = (page) => page.getByRole("dialog").last();
export const heading = (page, name) => page.getByRole("heading", { name, exact: true, level: 1 });
export const region = (page, name) => page.getByRole("region", { name, exact: true });
export const row = (scope, text) => scope.locator(".items > li").filter({ hasText: text });
export const navLink = (page, label) => page.getByRole("navigation").getByRole("link", { name: label });
export const host = (origin) => new URL(origin).host;

export const text = (value) => ({ Text: value });
export const address = (street, town = "Zürich") => ({
  Map: [
    ["locality", text(town)],
    ["street_address", text(street)],
  ],
});

/** A new person, signed in without a browser so that a test can set things up and look behind the page. */
export async function newPerson(world, claims = {}) {
  const account = world.newAccount(claims);
  const identity = await ECDSAKeyIdentity.generate({ extractable: true });
  const actor = world.hub.actor(identity);
  const token = await tokenFor(world.google, account.account, identity.getPrincipal());
  const { anchor } = ok(await actor.sign_in_openid({ ...token, app: [], implicit_consent: [] }));
  return { ...account, identity, actor, anchor };
}

/** Signs in on one of the hub's pages, in a browser of their own. */
export async function signInAs(world, test, person, path = "/") {
  const visitor = await visit(world, test);
  const page = await visitor.open(new URL(path, world.hub.url).href);
  await signInWithGoogle(visitor, page, person.account);
  await button(page, "Continue with Google").waitFor({ state: "detached" });
  return { visitor, page };
}

/** The same without the provider's window: the browser starts with the login that `newPerson` made. */
export async function openAs(world, test, person, path = "/") {
  const visitor = await visit(world, test);
  const blank = `${world.hub.url}/blank`;
  await visitor.context.route(blank, (route) => route.fulfill({ contentType: "text/html", body: "" }));
  const page = await visitor.open(blank);
  await visitor.context.unroute(blank);
  const { privateKey, publicKey } = person.identity.getKeyPair();
  const keys = await Promise.all([privateKey, publicKey].map((key) => crypto.subtle.exportKey("jwk", key)));
  await page.evaluate(storeLogin, { keys, anchor: person.anchor });
  await page.goto(new URL(path, world.hub.url).href);
  return { visitor, page };
}

/** The test fails on any error in a page. */
async function visit(world, test) {
  const visitor = await world.visit(test);
  test.after(() => assert.deepEqual(visitor.pageErrors, []));
  return visitor;
}

/** Runs in the page, and writes what `keepLogin` writes. */
async function storeLogin({ keys, anchor }) {
  const algorithm = { name: "ECDSA", namedCurve: "P-256" };
  const [privateKey, publicKey] = await Promise.all(
    keys.map((key) => crypto.subtle.importKey("jwk", key, algorithm, true, key.key_ops)),
  );
  const opening = indexedDB.open("attribute-hub");
  const login = { keyPair: { privateKey, publicKey }, anchor, storedAt: Date.now() };
  opening.onupgradeneeded = () => opening.result.createObjectStore("keys").put(login, "login");
  await new Promise((onsuccess, onerror) => Object.assign(opening, { onsuccess, onerror }));
}

export async function goTo(page, label, title = label) {
  await navLink(page, label).click();
  await heading(page, title).waitFor();
}

export async function goToApp(page, origin) {
  await goTo(page, "Apps");
  await page.getByRole("link", { name: host(origin), exact: true }).click();
  await heading(page, host(origin)).waitFor();
}

/** Presses a button of the topmost dialog, and waits until that dialog has gone. */
export async function submit(page, name) {
  const open = await dialog(page).elementHandle();
  await button(dialog(page), name).click();
  await page.waitForFunction((open) => !open.isConnected || open.querySelector('[role="alert"]'), open);
  assert.equal(await open.evaluate((open) => (open.isConnected ? open.textContent : "closed")), "closed");
}

/** Waits for a text, and on failure shows what was there instead. */
export async function sees(scope, expected) {
  try {
    await scope.filter({ hasText: expected }).first().waitFor();
  } catch {
    assert.fail(`expected ${expected} in ${scope}, found ${JSON.stringify(await scope.allInnerTexts())}`);
  }
}

export async function addClaim(person, name, value) {
  return ok(await person.actor.set_claim({ id: [], name, value }));
}

/** A persona whose default name is this claim. */
export async function addGamesPersona(person, nameClaim) {
  const defaults = [{ name: "name", claim_id: nameClaim.id }];
  return ok(await person.actor.set_persona({ id: [], name: "Games", icon: "🎮", defaults }));
}

export async function claimsOf(person) {
  return ok(await person.actor.list_claims());
}

export async function connectionOf(person, origin) {
  const { connections } = ok(await person.actor.list_connections({ cursor: [] }));
  return connections.find((connection) => connection.origin === origin);
}

/** What an app is allowed now, by key. */
export async function sharedWith(person, origin) {
  const { grants } = await connectionOf(person, origin);
  const allowed = grants.filter(({ status }) => "Allowed" in status[0]);
  return Object.fromEntries(allowed.map(({ key, value }) => [key, value[0]]));
}

/** For `connect`: picks these claims, and the first candidate for any other key. */
export function choosing(...claims) {
  return ({ name }) => {
    const claim = claims.find((claim) => claim.name === name);
    return claim && { Claim: { id: claim.id, value: claim.value } };
  };
}
