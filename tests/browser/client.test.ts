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

/** The example backend, for one app. */
async function deployGreeter(origin) {
  const Config = IDL.Opt(IDL.Record({ hub: IDL.Opt(IDL.Principal), origin: IDL.Opt(IDL.Text) }));
  const config = IDL.encode([Config], [[{ hub: [world.hub.id], origin: [origin] }]]);
  const id = await world.canisters.deploy(readFileSync(built("backend.wasm.gz")), config);
  return { id: id.toText(), host: world.replica.url, rootKey: [...world.replica.rootKey] };
}

test("the example backend greets with the verified email", async (t) => {
  const { visitor, app, account, email, name } = await meet(world, t);
  const greeter = await deployGreeter(app.origin);
  const greeting = `Hello, ${name}! Your verified email is ${email}.`;
  const scoped = [`${GOOGLE_SCOPE}:verified_email`, `${GOOGLE_SCOPE}:name`];

  await t.test("after the stock client's regular flow", async () => {
    const hubWindow = await app.start("stock", { greeter, keys: ["verified_email", "name"] });
    await signInWithGoogle(visitor, hubWindow, account);
    await approve(hubWindow);
    assert.equal((await app.received()).greeting, greeting);
  });

  await t.test("after the stock client's 1-click flow", async () => {
    const other = world.newAccount();
    const hubWindow = await app.start("stock", { greeter, openIdProvider: "google", keys: scoped });
    await closing(hubWindow, pickAccount(hubWindow, other.account));
    assert.equal((await app.received()).greeting, `Hello, ${other.name}! Your verified email is ${other.email}.`);
  });

  await t.test("after authenticate(), each of whose attributes also verifies alone", async () => {
    const other = world.newAccount();
    const hubWindow = await app.start("hub", { greeter, directOpenIdAuth: "google", attributes: scoped });
    await closing(hubWindow, pickAccount(hubWindow, other.account));
    const { greeting, delegationChain, certifiedAttributes } = await app.received();
    assert.equal(greeting, `Hello, ${other.name}! Your verified email is ${other.email}.`);
    const alone = await app.verify(delegationChain, pickAttribute(certifiedAttributes, "name"));
    assert.deepEqual(alone.values, { [`${GOOGLE_SCOPE}:name`]: other.name });
  });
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
