import assert from "node:assert/strict";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { Principal } from "@icp-sdk/core/principal";
import { verify } from "../../src/client/src/index.ts";
import { connect, ok, serveFiles } from "../world/index.ts";
import { signInWithGoogle } from "./window.ts";

export const GOOGLE_SCOPE = "openid:https://accounts.google.com";
export const base64 = (bytes) => Buffer.from(bytes).toString("base64");

let files: Promise<Record<string, string>> | undefined;

/** An app on an origin of its own, whose page is test-app-page.ts. */
export async function serveApp(world) {
  const page = { script: 'import "./tests/browser/test-app-page.ts";', body: "<button>Sign in</button>" };
  files ??= world.servePage(page).then((site) => Object.fromEntries(site.files));
  return world.own(await serveFiles(await files));
}

export function jsonFile(document) {
  return { headers: { "content-type": "application/json" }, body: JSON.stringify(document) };
}

/** A new person, with a Google account and a browser, on the page of a new app. */
export async function meet(world, t, { claims = {}, site = undefined, context = undefined } = {}) {
  const visitor = await world.visit(t, context);
  const app = new AppPage(world, visitor, site ?? (await serveApp(world)));
  await app.open();
  return { visitor, app, ...world.newAccount(claims) };
}

/** `meet`, and on to the screen that follows signing in with Google. `before` acts as the person, without a browser. */
export async function reachConsent(world, t, options, { before = undefined, ...setting } = {}) {
  const met = await meet(world, t, setting);
  const login = await world.signIn(met.account);
  await before?.(login, met);
  const hubWindow = await met.app.start("hub", options);
  await signInWithGoogle(met.visitor, hubWindow, met.account);
  return { ...met, login, hubWindow };
}

export async function addClaim(login, name, text) {
  return ok(await login.actor.set_claim({ id: [], name, value: { Text: text } }));
}

/** Makes `account` an anchor that is connected to `origin` and shares `keys` with it. */
export async function connected(world, account, origin, keys) {
  const login = await world.signIn(account);
  const { identity } = await connect(login, { origin, keys });
  return { login, principal: identity.getPrincipal().toText() };
}

/** An issuer with a key of its own, which the operator trusts for `names`. */
export async function trustIssuer(world, label, names) {
  const identity = Ed25519KeyIdentity.generate();
  ok(await world.hub.admin.set_issuer({ id: identity.getPrincipal(), label, weight: 80, names }));
  return identity;
}

export class AppPage {
  page;

  constructor(
    readonly world,
    readonly visitor,
    readonly site,
  ) {}

  get origin() {
    return this.site.origin;
  }

  async open() {
    this.page = await this.visitor.open(this.origin);
    return this;
  }

  /** Sets the page's button up to run one of its clients. */
  async prepare(client, options = {}) {
    const all = { hub: this.world.hub.url, hubId: this.world.hub.id.toText(), ...options };
    await this.page.evaluate(([client, all]) => window.prepare(client, all), [client, all]);
  }

  /** Clicks the button, and gives the hub's window. */
  async start(client, options = {}) {
    await this.prepare(client, options);
    return this.visitor.popup(() => this.page.click("button"));
  }

  /** How the app's promise settled. */
  async outcome() {
    return JSON.parse(await inTime(this.page.evaluate("outcome")));
  }

  isSettled() {
    return this.page.evaluate("Promise.race([outcome.then(() => true), new Promise((r) => setTimeout(r, 0, false))])");
  }

  async failure() {
    const { error } = await this.outcome();
    assert.ok(error, "the app was signed in");
    return error;
  }

  /** What the app got, after every signature has been checked. `values` is by key. */
  async received(options = {}) {
    const { error, delegationChain, certifiedAttributes, greeting } = await this.outcome();
    assert.equal(error, undefined);
    const verified = await this.verify(delegationChain, certifiedAttributes, options);
    assert.deepEqual(this.visitor.pageErrors, []);
    return { ...verified, delegationChain, certifiedAttributes, greeting };
  }

  async verify(delegationChain, certifiedAttributes, options = {}) {
    const issuer = { canisterId: this.world.hub.id, rootKey: this.world.replica.rootKey };
    const origin = certifiedAttributes.bundle && { origin: this.origin };
    const verified = await verify(delegationChain, certifiedAttributes, issuer, { ...origin, ...options });
    const values = Object.fromEntries([...verified.attributes].map(({ key, value }) => [key, value]));
    return { ...verified, principal: verified.principal.toText(), values };
  }

  /** The principal, for a client that asked for no attributes. */
  async principal() {
    const { error, delegationChain } = await this.outcome();
    assert.equal(error, undefined);
    return Principal.selfAuthenticating(Buffer.from(delegationChain.publicKey, "hex")).toText();
  }

  /** For the `wire` client. */
  rpc(method, params = undefined) {
    return inTime(this.page.evaluate(([method, params]) => window.rpc(method, params), [method, params]));
  }
}

/** An app that is never answered fails its test, and does not hang the file. */
function inTime(answer) {
  const late = new Promise((_, reject) => setTimeout(reject, 30_000, new Error("the app got no answer")).unref());
  return Promise.race([answer, late]);
}
