import assert from "node:assert/strict";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { newPhrase, phraseIdentity } from "../../src/web/src/protocol/authenticator/phrase.ts";
import { APPLE, inspect, ok, PHONE, pickAccount, World } from "../world/index.ts";
import { addClaim, connected, GOOGLE_SCOPE, meet } from "./test-app.ts";
import {
  answer,
  approve,
  button,
  closing,
  mainButton,
  pressByKeyboard,
  question,
  signInWith,
  signInWithGoogle,
  tickBox,
} from "./window.ts";

const world = await World.start();
after(() => world.stop());
const apple = await world.addProvider(APPLE);

const EMAIL = `${GOOGLE_SCOPE}:email`;
const NAME = `${GOOGLE_SCOPE}:name`;
const oneClick = { directOpenIdAuth: "https://accounts.google.com", attributes: [EMAIL, NAME] };
const updates = () => world.replica.updateCalls(world.hub.id);

async function signUpWithPasskey(app, options = {}) {
  const hubWindow = await app.start("hub", options);
  await closing(hubWindow, button(hubWindow, "Create an account with a passkey").click());
  return hubWindow;
}

/** Leaves the passkeys, and nothing else that the hub's pages have stored. */
async function forgetLogin(visitor) {
  const page = await visitor.open(`${world.hub.url}/callback`);
  await page.evaluate("new Promise((done) => { indexedDB.deleteDatabase('attribute-hub').onsuccess = () => done() })");
  await page.close();
}

test("the app gets the kept email and the typed name but not the refused key, and the same by passkey with no consent screen", async (t) => {
  const { visitor, app, account, email } = await meet(world, t);
  const attributes = ["email", "name", "phone_number"];

  // The account starts with a passkey, and gets its email by linking Google on the consent screen.
  let hubWindow = await signUpWithPasskey(app, { attributes });
  await answer(hubWindow, { Email: email.toUpperCase() });
  const google = await visitor.popup(() => button(hubWindow, "Link Google account").click());
  await closing(google, pickAccount(google, account));
  await question(hubWindow, "Email").getByText("From Google").waitFor();
  await answer(hubWindow, { Name: "Zoë 李", "Phone number": false });
  await approve(hubWindow);
  const first = await app.received();
  assert.deepEqual(first.values, { email, name: "Zoë 李" });
  assert.equal(first.attributes.details("name").level, "self_asserted");
  assert.equal(first.attributes.details("email").level, "verified");

  await forgetLogin(visitor);
  await world.replica.clearLog();
  const [before] = visitor.passkeys.credentials.values();
  hubWindow = await app.start("hub", { attributes });
  await closing(hubWindow, button(hubWindow, "Sign in with a passkey").click());
  const second = await app.received();
  assert.deepEqual([second.principal, second.values], [first.principal, first.values]);
  assert.deepEqual(await updates(), ["sign_in_key"]);
  assert.equal(visitor.passkeys.credentials.get(before.credentialId).signCount, before.signCount + 1, "one prompt");
});

test("a 1-click sign-in of a new person takes one update and shows no screen of the hub", async (t) => {
  const { app, account, email } = await meet(world, t, { claims: { name: "Zoë 李" } });
  await world.replica.clearLog();
  const hubWindow = await app.start("hub", oneClick);
  await closing(hubWindow, pickAccount(hubWindow, account));
  assert.deepEqual((await app.received()).values, { [EMAIL]: email, [NAME]: "Zoë 李" });
  assert.deepEqual(await updates(), ["sign_in_openid"]);
  const asked = world.google.requests.at(-1);
  assert.equal(asked.get("prompt"), "select_account");
  assert.equal(asked.get("redirect_uri"), `${world.hub.url}/callback`);
});

test("the stock client's 1-click sign-in with attributes takes one update too", async (t) => {
  const { app, account, email } = await meet(world, t);
  await world.replica.clearLog();
  const hubWindow = await app.start("stock", { openIdProvider: "google", keys: [EMAIL] });
  await closing(hubWindow, pickAccount(hubWindow, account));
  assert.deepEqual((await app.received()).values, { [EMAIL]: email });
  assert.deepEqual(await updates(), ["sign_in_openid"]);
});

test("an attribute request that comes after the 1-click sign-in still needs no consent screen", async (t) => {
  const { app, account, email } = await meet(world, t);
  const hubWindow = await app.start("stock", { path: "/", openIdProvider: "google", keys: [EMAIL], lateNonce: true });
  await pickAccount(hubWindow, account);
  await app.page.waitForFunction("window.hasDelegation");
  await app.page.evaluate("sendNonce()");
  assert.deepEqual((await app.received()).values, { [EMAIL]: email });
});

test("after a revocation even the 1-click flow asks, with the key unticked", async (t) => {
  const { app, account, name } = await meet(world, t);
  const { login } = await connected(world, account, app.origin, [EMAIL, NAME]);
  ok(await login.actor.revoke({ origin: app.origin, keys: [EMAIL] }));
  const hubWindow = await app.start("hub", oneClick);
  await pickAccount(hubWindow, account);
  await hubWindow.getByText("You held this back last time.").waitFor();
  assert.equal(await tickBox(hubWindow, "Email").isChecked(), false);
  await inspect(hubWindow, "consent-after-revocation");
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { [NAME]: name });
});

test("once a 1-click sign-in has shown the consent screen, a further request gets nothing implicitly", async (t) => {
  const { app, account } = await meet(world, t);
  const hubWindow = await app.start("wire", { path: "/authorize?openid=google" });
  await pickAccount(hubWindow, account);
  await app.outcome();
  const first = app.rpc("ii_attributes", { attributes: ["birthdate"] });
  await approve(hubWindow);
  assert.deepEqual((await first).result, { attributes: {} });
  const second = app.rpc("ii_attributes", { attributes: [EMAIL] });
  await question(hubWindow, "Email").waitFor();
  await closing(hubWindow, button(hubWindow, "Cancel").click());
  assert.equal((await second).error.code, 3001);
});

test("the regular flow asks even for what Google's 1-click flow would share implicitly", async (t) => {
  const { visitor, app, account, email } = await meet(world, t);
  const hubWindow = await app.start("hub", { attributes: [EMAIL] });
  await button(hubWindow, "Continue with Google").waitFor();
  await inspect(hubWindow, "sign-in");
  await world.replica.clearLog();
  await signInWithGoogle(visitor, hubWindow, account);
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { [EMAIL]: email });
  assert.deepEqual(await updates(), ["sign_in_openid", "authorize"]);

  await t.test("and a stored login gives the app nothing until the person clicks", async () => {
    await world.replica.clearLog();
    const again = await app.start("hub", { attributes: [EMAIL] });
    await again.getByText(`Signed in as ${email}`).waitFor();
    await inspect(again, "continue");
    assert.deepEqual([await app.isSettled(), await updates()], [false, []]);
    await approve(again);
    assert.deepEqual((await app.received()).values, { [EMAIL]: email });
  });

  await t.test("and that click covers no attribute that the screen did not name", async () => {
    const again = await app.start("stock", { keys: [EMAIL], lateNonce: true });
    await again.getByText("gets none of your details").waitFor();
    await approve(again);
    await app.page.waitForFunction(() => window.hasDelegation);
    await app.page.evaluate("sendNonce()");
    await again.getByText("It gets what you agreed to before: Email.").waitFor();
    await button(again, "Review my choices").click();
    await question(again, "Email").waitFor();
    assert.equal(await again.getByLabel("Remember").count(), 0, "it would not apply to a standing answer");
    await approve(again);
    assert.deepEqual((await app.received()).values, { [EMAIL]: email });
  });

  await t.test("and no script can read the stored key", async () => {
    const page = await visitor.open(`${world.hub.url}/callback`);
    const extractable = await page.evaluate(`new Promise((resolve) => {
      indexedDB.open("attribute-hub").onsuccess = ({ target }) => {
        target.result.transaction("keys").objectStore("keys").getAll().onsuccess = ({ target }) =>
          resolve(target.result.map(({ keyPair }) => keyPair.privateKey.extractable));
      };
    })`);
    assert.deepEqual(extractable, [false]);
  });

  await t.test("and the person can switch to another account", async () => {
    const other = world.newAccount();
    const again = await app.start("hub", { attributes: [EMAIL] });
    await button(again, "Use another account").click();
    await signInWithGoogle(visitor, again, other.account);
    await approve(again);
    assert.deepEqual((await app.received()).values, { [EMAIL]: other.email });
  });
});

test("Apple's posted answer signs in after a click here, with its unsigned name as self-asserted and its relay address marked", async (t) => {
  const { visitor, app } = await meet(world, t);
  const email = "x7k2@privaterelay.appleid.com";
  apple.accounts.set("ada", { name: "Ada <b>King</b>", email, email_verified: "true", is_private_email: "true" });
  const hubWindow = await app.start("hub", { directOpenIdAuth: "apple", attributes: ["email", "name"] });
  await button(hubWindow, "Continue with Apple").waitFor();
  await inspect(hubWindow, "one-click-confirmation");
  assert.equal(apple.requests.length, 0, "Apple may answer with no screen, so it is not asked before a click");

  const addresses = [];
  visitor.context.on("request", (request) => addresses.push(request.url()));
  await signInWith(visitor, hubWindow, "Apple", "ada");
  await question(hubWindow, "Email").getByText("A relay address").waitFor();
  await approve(hubWindow);
  const { values, attributes } = await app.received();
  assert.deepEqual(values, { email, name: "Ada <b>King</b>" });
  assert.equal(attributes.details("name").level, "self_asserted");
  assert.match(
    addresses.find((url) => url.startsWith(`${apple.url}/auth?`)),
    /response_mode=form_post&scope=openid%20email%20name/,
  );
});

test("a provider that cuts the link between windows still signs in, and the 1-click flow learns to give it its own window", async (t) => {
  const { visitor, app, account, email } = await meet(world, t);
  const headers = { "content-type": "text/html", "cross-origin-opener-policy": "same-origin" };
  const body = `<script>location.replace("${world.google.url}/auth" + location.search)</script>`;
  const front = await world.servePage({ files: { "/auth": { headers, body } } });
  ok(await world.hub.admin.set_provider({ ...world.google.config, authorization_endpoint: [`${front.origin}/auth`] }));
  t.after(async () => ok(await world.hub.admin.set_provider(world.google.config)));

  const cut = await app.start("hub", oneClick);
  await pickAccount(cut, account);
  await cut.getByText("This window lost its link to the app.").waitFor();
  assert.equal((await app.failure()).code, "WindowClosed");

  const hubWindow = await app.start("hub", oneClick);
  const google = await visitor.popup(() => button(hubWindow, "Continue with Google").click());
  await hubWindow.getByText("If it has closed, you can open it again.").waitFor();
  await button(google, "Cancel").waitFor();
  assert.equal(await google.evaluate("opener"), null);
  await closing(google, pickAccount(google, account));
  assert.equal((await app.received()).values[EMAIL], email);
});

test("a pasted recovery phrase signs in, and a mistyped one is named", async (t) => {
  const { app, account } = await meet(world, t);
  const { login, principal } = await connected(world, account, app.origin, undefined);
  const words = newPhrase();
  const public_key = (await phraseIdentity(words.join(" "))).getPublicKey().toDer();
  ok(await login.actor.add_key({ public_key, label: "Recovery phrase", kind: { RecoveryPhrase: null } }));

  const hubWindow = await app.start("hub");
  await button(hubWindow, "Use a recovery phrase").click();
  const submit = async (text) => {
    await hubWindow.getByLabel("Your 12-word recovery phrase").fill(text);
    await closing(hubWindow, button(hubWindow, "Sign in").click());
  };
  await submit(words.with(2, "xylophon").join(" "));
  await hubWindow.getByText("Word 3, “xylophon”, is not a recovery word.").waitFor();
  await inspect(hubWindow, "recovery-phrase");
  await submit(newPhrase().join(" "));
  await hubWindow.getByText("That phrase does not belong to an account here.").waitFor();
  await submit(words.map((word, index) => `${index + 1}. ${word.toUpperCase()}`).join("\r\n"));
  assert.equal((await app.received()).principal, principal);
});

test("the regular flow works by keyboard alone at 360 px", async (t) => {
  const { visitor, app, account, email } = await meet(world, t, { context: { viewport: PHONE } });
  await addClaim(await world.signIn(account), "nickname", "Zed");
  await app.prepare("hub", { attributes: ["email", "name", "nickname"] });
  const hubWindow = await visitor.popup(() => pressByKeyboard(app.page, button(app.page, "Sign in")));
  await hubWindow.setViewportSize(PHONE);
  const google = await visitor.popup(() => pressByKeyboard(hubWindow, button(hubWindow, "Continue with Google")));
  await closing(google, pickAccount(google, account));
  await pressByKeyboard(hubWindow, button(hubWindow, "Change Name"));
  await pressByKeyboard(hubWindow, question(hubWindow, "Name").getByRole("radio").first(), "ArrowDown");
  await hubWindow.keyboard.press("Tab");
  await hubWindow.keyboard.type("Typed Name\n");
  await pressByKeyboard(hubWindow, tickBox(hubWindow, "Nickname"), "Space");
  await pressByKeyboard(hubWindow, mainButton(hubWindow));
  assert.deepEqual((await app.received()).values, { email, name: "Typed Name", nickname: "Zed" });
});

test("the sign-in page loads at most 150 KB of compressed script, all of it from the hub", async (t) => {
  const { visitor, app } = await meet(world, t);
  const responses = [];
  visitor.context.on("response", (response) => responses.push(response));
  const hubWindow = await app.start("hub");
  // The recovery phrase loads a script of its own, which counts too.
  await button(hubWindow, "Use a recovery phrase").click();
  await button(hubWindow, "Sign in").click();
  await hubWindow.getByText("A recovery phrase has 12 words, and this has 0.").waitFor();

  const others = responses.filter((response) => response.url() !== `${app.origin}/.well-known/ii-app-metadata`);
  assert.deepEqual(new Set(others.map((response) => new URL(response.url()).origin)), new Set([world.hub.url]));
  const loaded = await hubWindow.evaluate('performance.getEntriesByType("resource").map((entry) => entry.toJSON())');
  const scripts = loaded.filter(({ name }) => name.endsWith(".js"));
  let bytes = 0;
  for (const { name, encodedBodySize, decodedBodySize } of scripts) {
    const body = () => responses.find((response) => response.url() === name).body();
    // Pages from src/web/dist are served plain.
    bytes += process.env.HUB_PAGES ? gzipSync(await body()).length : encodedBodySize;
    assert.ok(decodedBodySize > 0, name);
  }
  t.diagnostic(`${bytes} bytes of compressed script in ${scripts.length} files`);
  assert.ok(scripts.length > 0 && bytes <= 150_000, `${bytes} bytes`);
});
