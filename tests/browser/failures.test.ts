import assert from "node:assert/strict";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { cancelAtProvider, inspect, pickAccount, World } from "../world/index.ts";
import { GOOGLE_SCOPE, meet, reachConsent } from "./test-app.ts";
import { answer, approve, button, closing, mainButton, question, signInWithGoogle } from "./window.ts";

const world = await World.start();
after(() => world.stop());

const EMAIL = `${GOOGLE_SCOPE}:email`;
const oneClick = { directOpenIdAuth: "google", attributes: [EMAIL] };
const alert = (page, text) => page.getByRole("alert").filter({ hasText: text }).waitFor();

async function openGoogle(visitor, hubWindow) {
  const google = await visitor.popup(() => button(hubWindow, "Continue with Google").click());
  await button(google, "Cancel").waitFor();
  return { google, state: world.google.requests.at(-1).get("state") };
}

/** Posts a form to the hub's callback, as a provider's page does. */
function postToCallback(page, fields) {
  const submit = ([action, fields]) => {
    const form = Object.assign(document.createElement("form"), { method: "post", action });
    for (const [name, value] of Object.entries(fields))
      form.append(Object.assign(document.createElement("input"), { name, value }));
    document.body.appendChild(form).submit();
  };
  return page.evaluate(submit, [`${world.hub.url}/callback`, fields]);
}

test("a 1-click sign-in that is cancelled at the provider says so, and going back rejects the stock client's promise", async (t) => {
  const { app } = await meet(world, t);
  const hubWindow = await app.start("stock", { openIdProvider: "google", keys: [EMAIL] });
  await cancelAtProvider(hubWindow);
  await alert(hubWindow, "Signing in with Google was cancelled. Try again, or choose another way.");
  await button(hubWindow, "Continue with Google").waitFor();
  await inspect(hubWindow, "provider-cancelled");
  await closing(hubWindow, button(hubWindow, "Cancel and go back to the app").click());
  assert.equal((await app.failure()).message, "The sign-in was cancelled.");
});

test("each failure on the way to signing in is named, and leaves the person free to try again", async (t) => {
  const { visitor, app, account } = await meet(world, t);
  const hubWindow = await app.start("hub", { directOpenIdAuth: "https://unknown.example" });
  await t.test("a provider that the hub does not have", () => alert(hubWindow, "is not offered here. Choose another."));

  await t.test("a posted error, whose markup stays text", async () => {
    const { google, state } = await openGoogle(visitor, hubWindow);
    const markup = '"><img src=x onerror=alert(1)>';
    await closing(google, postToCallback(google, { state, error: "server_error", error_description: markup }));
    await alert(hubWindow, `Google could not sign you in. Try again, or choose another way. It said: “${markup}”`);
    assert.equal(await hubWindow.locator("main img").count(), 0);
  });

  await t.test("a token that was made for someone else", async () => {
    const { google, state } = await openGoogle(visitor, hubWindow);
    await closing(google, postToCallback(google, { state, id_token: await world.google.token(account, "another") }));
    await alert(hubWindow, "The answer from your account's provider was not accepted.");
  });

  await t.test("a provider's window that is closed", async () => {
    const { google } = await openGoogle(visitor, hubWindow);
    await google.close();
    await button(hubWindow, "Open Google").waitFor();
    await inspect(hubWindow, "provider-window");
    await hubWindow.keyboard.press("Escape");
  });

  await t.test("a passkey prompt that is dismissed", async () => {
    await visitor.passkeys.setUserVerified(hubWindow, false);
    await button(hubWindow, "Create an account with a passkey").click();
    await alert(hubWindow, "No passkey was created.");
    await button(hubWindow, "Sign in with a passkey").click();
    await alert(hubWindow, "No passkey was used.");
  });

  await t.test("a provider's window that is blocked", async () => {
    await hubWindow.evaluate("window.realOpen = open; open = () => null; undefined");
    await button(hubWindow, "Continue with Google").click();
    await hubWindow.getByText("Your browser blocked the Google window.").waitFor();
    await hubWindow.evaluate("open = realOpen; undefined");
    const google = await visitor.popup(() => button(hubWindow, "Open Google").click());
    await closing(google, pickAccount(google, account));
    assert.deepEqual((await app.received()).values, {});
  });
});

test("a good token with the wrong state is ignored, and leaves the address bar", async (t) => {
  const { visitor, app, account } = await meet(world, t);
  const deliver = async (page) => {
    await button(page, "Cancel").and(page.locator("[name]")).waitFor();
    const id_token = await world.google.token(account, world.google.requests.at(-1).get("nonce"));
    await page.evaluate(
      (url) => location.assign(url),
      `${world.hub.url}/callback#${new URLSearchParams({ id_token, state: "wrong" })}`,
    );
    await page.getByRole("heading", { name: "This sign-in was ignored" }).waitFor();
    assert.equal(page.url(), `${world.hub.url}/callback`);
  };
  await world.replica.clearLog();
  const hubWindow = await app.start("hub", oneClick);
  await deliver(hubWindow);
  await inspect(hubWindow, "callback-ignored");
  await button(hubWindow, "Back to signing in").click();
  await deliver((await openGoogle(visitor, hubWindow)).google);
  assert.deepEqual([await app.isSettled(), await world.replica.updateCalls(world.hub.id)], [false, []]);
});

test("another site that opens the provider with the hub's client id hears nothing of the token", async (t) => {
  const { visitor, app, account } = await meet(world, t);
  const query = new URLSearchParams({
    client_id: world.google.config.client_id,
    redirect_uri: `${world.hub.url}/callback`,
    response_type: "code id_token",
    scope: "openid email",
    nonce: "mine",
    state: "mine",
  });
  await app.page.evaluate('window.heard = []; addEventListener("message", ({ data }) => heard.push(data))');
  const google = await visitor.popup(() =>
    app.page.evaluate((url) => void open(url), `${world.google.url}/auth?${query}`),
  );
  await pickAccount(google, account);
  await google.getByRole("heading", { name: "This sign-in was ignored" }).waitFor();
  assert.deepEqual(await app.page.evaluate("heard"), []);
});

test("closing the window rejects each client's promise", async (t) => {
  const { app } = await meet(world, t);
  for (const [client, message] of [
    ["hub", /^The sign-in window was closed before you finished\./],
    ["stock", /^Channel was closed/],
    ["legacy", /^UserInterrupt$/],
  ]) {
    const hubWindow = await app.start(client);
    await button(hubWindow, "Continue with Google").waitFor();
    await hubWindow.close();
    assert.match((await app.failure()).message, message);
  }
});

test("the stock client outlasts a lost heartbeat, and is told to wait while the window is behind the provider's", async (t) => {
  const { visitor, app, account, email } = await meet(world, t);
  // Registered before the page's own listener, so that it can keep messages from it.
  await visitor.context.addInitScript(`window.lose = 0;
    addEventListener("message", (event) => window.lose > 0 && window.lose-- && event.stopImmediatePropagation())`);
  const hubWindow = await app.start("stock", { keys: ["email"] });
  await button(hubWindow, "Continue with Google").waitFor();
  await app.page.evaluate('addEventListener("message", ({ data }) => { window.latest = data.result })');
  await hubWindow.evaluate("lose = 1");
  await setTimeout(2500);
  assert.equal(await app.isSettled(), false);

  const { google } = await openGoogle(visitor, hubWindow);
  await hubWindow.evaluate('Object.defineProperty(document, "hidden", { value: true, configurable: true }); undefined');
  await app.page.waitForFunction(() => window.latest === "pending");
  await hubWindow.evaluate("delete document.hidden");
  await closing(google, pickAccount(google, account));
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { email });
});

test("the window says so when the app is closed, or when no app opened it", async (t) => {
  const { visitor, app } = await meet(world, t);
  const hubWindow = await app.start("hub");
  await button(hubWindow, "Continue with Google").waitFor();
  await app.page.close();
  await hubWindow.getByRole("heading", { name: "The app was closed" }).waitFor();
  await (await visitor.open(`${world.hub.url}/authorize`)).getByText("Start from the app.").waitFor();
});

test("a hub that cannot be reached is named, and trying again loses nothing", async (t) => {
  const { visitor, app, hubWindow, email } = await reachConsent(world, t, { attributes: ["email"] });
  await mainButton(hubWindow).waitFor();
  await visitor.context.route("**/api/**", (route) => route.abort());
  await approve(hubWindow);
  await alert(hubWindow, "Attribute Hub cannot be reached. Check your connection, then try again.");
  await visitor.context.unrouteAll();
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { email });

  await visitor.context.route(`${world.hub.url}/**`, (route) => route.abort());
  await app.start("hub", { connectTimeoutMs: 1000 });
  assert.equal((await app.failure()).code, "HubUnreachable");
});

test("a 1-click sign-in whose calls do not get through offers to try again", async (t) => {
  const { visitor, app, account, email } = await meet(world, t);
  const hubWindow = await app.start("hub", oneClick);
  await button(hubWindow, "Cancel").and(hubWindow.locator("[name]")).waitFor();
  await visitor.context.route("**/api/**", (route) => route.abort());
  await pickAccount(hubWindow, account);
  await alert(hubWindow, "Attribute Hub cannot be reached.");
  await inspect(hubWindow, "unreachable");
  await visitor.context.unrouteAll();
  await closing(hubWindow, button(hubWindow, "Try again").click());
  assert.deepEqual((await app.received()).values, { [EMAIL]: email });
});

test("a login that expires on the consent screen leads back to signing in, and the app is still answered", async (t) => {
  const { visitor, app, hubWindow, account, email } = await reachConsent(world, t, { attributes: ["email"] });
  await mainButton(hubWindow).waitFor();
  await world.advance(31 * 60_000);
  await approve(hubWindow);
  await alert(hubWindow, "Your sign-in has expired. Sign in again to continue.");
  await signInWithGoogle(visitor, hubWindow, account);
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { email });
});

test("linking an account on the consent screen first asks for a new sign-in if the last one is not recent", async (t) => {
  const { visitor, app, hubWindow, account } = await reachConsent(world, t, { attributes: ["email"] });
  const work = world.newAccount();
  await mainButton(hubWindow).waitFor();
  await world.advance(6 * 60_000);
  await answer(hubWindow, { Email: work.email });
  await button(hubWindow, "Link Google account").click();
  await hubWindow.getByRole("dialog", { name: "Confirm that it is you" }).waitFor();
  const confirming = await visitor.popup(() => button(hubWindow, "Continue with Google").click());
  const linking = await visitor.popup(() => closing(confirming, pickAccount(confirming, account)));
  await closing(linking, pickAccount(linking, work.account));
  await question(hubWindow, "Email").getByText(work.email).waitFor();
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { email: work.email });
});
