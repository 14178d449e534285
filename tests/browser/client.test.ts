import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { IDL } from "@icp-sdk/core/candid";
import { authenticate, pickAttribute } from "../../src/client/src/index.ts";
import { built, pickAccount, ROOT, World } from "../world/index.ts";
import { GOOGLE_SCOPE, meet } from "./test-app.ts";
import { approve, button, closing, signInWithGoogle } from "./window.ts";

const world = await World.start();
after(() => world.stop());

const SCOPED = [`${GOOGLE_SCOPE}:verified_email`, `${GOOGLE_SCOPE}:name`];
const greetingFor = ({ name, email }) => `Hello, ${name}! Your verified email is ${email}.`;

/** An example backend, set up for one app. */
async function deployGreeter(language, origin) {
  const hub = world.hub.id;
  const RustConfig = IDL.Opt(IDL.Record({ hub: IDL.Opt(IDL.Principal), origin: IDL.Opt(IDL.Text) }));
  const [file, config] =
    language === "Rust"
      ? ["backend.wasm.gz", IDL.encode([RustConfig], [[{ hub: [hub], origin: [origin] }]])]
      : ["motoko.wasm", IDL.encode([IDL.Record({ hub: IDL.Principal, origin: IDL.Text })], [{ hub, origin }])];
  const id = await world.canisters.deploy(readFileSync(built(file)), config);
  return { id: id.toText(), host: world.replica.url, rootKey: [...world.replica.rootKey] };
}

for (const language of ["Rust", "Motoko"]) {
  test(`the ${language} backend greets with the verified email after each flow of the stock client`, async (t) => {
    const { visitor, app, ...first } = await meet(world, t);
    const greeter = await deployGreeter(language, app.origin);
    const regular = await app.start("stock", { greeter, keys: ["verified_email", "name"] });
    await signInWithGoogle(visitor, regular, first.account);
    await approve(regular);
    assert.equal((await app.received()).greeting, greetingFor(first));

    const second = world.newAccount();
    const oneClick = await app.start("stock", { greeter, openIdProvider: "google", keys: SCOPED });
    await closing(oneClick, pickAccount(oneClick, second.account));
    assert.equal((await app.received()).greeting, greetingFor(second));
  });
}

test("authenticate() gives an identity that sends sender_info, and attributes that each verify alone", async (t) => {
  const { app, ...person } = await meet(world, t);
  const greeter = await deployGreeter("Rust", app.origin);
  const hubWindow = await app.start("hub", { greeter, directOpenIdAuth: "google", attributes: SCOPED });
  await closing(hubWindow, pickAccount(hubWindow, person.account));
  const { greeting, delegationChain, certifiedAttributes } = await app.received();
  assert.equal(greeting, greetingFor(person));
  const alone = await app.verify(delegationChain, pickAttribute(certifiedAttributes, "name"));
  assert.deepEqual(alone.values, { [`${GOOGLE_SCOPE}:name`]: person.name });
});

test("authenticate() settles, with a plain message and the window closed", async (t) => {
  const { app, account } = await meet(world, t);
  const expect = async (hubWindow, code, message) => {
    const error = await app.failure();
    assert.equal(error.code, code);
    assert.match(error.message, message);
    if (hubWindow && !hubWindow.isClosed()) await hubWindow.waitForEvent("close");
  };

  await t.test("when the person cancels", async () => {
    const hubWindow = await app.start("hub");
    await closing(hubWindow, button(hubWindow, "Cancel and go back to the app").click());
    await expect(hubWindow, "Cancelled", /^Signing in was cancelled\./);
  });

  await t.test("when the app aborts", async () => {
    const hubWindow = await app.start("hub");
    // Chromium can lose a close() that comes just as the window arrives at another site.
    await button(hubWindow, "Continue with Google").waitFor();
    await app.page.evaluate("abort()");
    await expect(hubWindow, "Cancelled", /cancelled/);
  });

  await t.test("when the nonce cannot be had, for which the window did not wait", async () => {
    const hubWindow = await app.start("hub", { lateNonce: true });
    await button(hubWindow, "Continue with Google").waitFor();
    await app.page.evaluate("failNonce()");
    await expect(hubWindow, "NonceFailed", /could not start signing you in/);
  });

  await t.test("when the window is closed at the provider", async () => {
    const hubWindow = await app.start("hub", { directOpenIdAuth: "google" });
    await hubWindow.locator(`button[value="${account}"]`).waitFor();
    await hubWindow.close();
    await expect(hubWindow, "WindowClosed", /window was closed/);
  });

  await t.test("when the request is malformed", async () => {
    const hubWindow = await app.start("hub", { attributes: [{ key: "email", minQuality: 500 }] });
    await expect(hubWindow, "InvalidRequest", /attributes\[0\]\.minQuality must be a whole number from 0 to 100/);
  });

  await t.test("when the hub's address leads to another site, which answers in its place", async () => {
    const script = 'onmessage = ({ source, data }) => source.postMessage({ ...data, result: "ready" }, "*")';
    const impostor = await world.servePage({ script });
    const moved = await world.servePage({
      files: { "/authorize": { status: 302, headers: { location: impostor.origin } } },
    });
    const hubWindow = await app.start("hub", { hub: moved.origin, connectTimeoutMs: 1500 });
    await expect(hubWindow, "HubUnreachable", /cannot be reached/);
  });

  await t.test("when the hub's address is not one, or the window is blocked", async () => {
    await app.page.evaluate("open = () => null; undefined");
    await app.prepare("hub", { hub: "http://hub.example" });
    await app.page.click("button");
    await expect(undefined, "InvalidRequest", /hub must be an https address/);
    await app.prepare("hub");
    await app.page.click("button");
    await expect(undefined, "PopupBlocked", /Allow pop-ups for this site, then try again/);
  });
});

test("in Node, authenticate() says that it needs a browser", () =>
  assert.rejects(authenticate({ hub: world.hub.url }), { code: "InvalidRequest", message: /needs a browser/ }));

test("the built package loads in plain Node under its name, with type declarations", (t) => {
  const project = mkdtempSync(join(ROOT, "build/client-"));
  t.after(() => rmSync(project, { recursive: true }));
  const installed = join(project, "node_modules/@attribute-hub/client");
  mkdirSync(installed, { recursive: true });
  cpSync(join(ROOT, "src/client/package.json"), join(installed, "package.json"));
  execFileSync(join(ROOT, "node_modules/.bin/tsc"), [
    "-p",
    join(ROOT, "src/client"),
    "--outDir",
    join(installed, "dist"),
  ]);
  const script = `import { authenticate, verify } from "@attribute-hub/client";
    import { Challenges } from "@attribute-hub/client/verify";
    console.log(typeof authenticate, typeof verify, typeof Challenges);`;
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", script], {
    cwd: project,
    encoding: "utf8",
  });
  assert.equal(printed, "function function function\n");
  assert.ok(existsSync(join(installed, "dist/index.d.ts")));
});
