// A no is about the detail, under whatever key or origin the app asks.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { dialog, goTo, goToApp, newPerson, openAs, sees, sharedWith, submit } from "../agent/panel.ts";
import { connect, inspect, NO_DEMANDS, ok, pickAccount, World } from "../world/index.ts";
import { GOOGLE_SCOPE, jsonFile, meet, reachConsent } from "./test-app.ts";
import { answer, approve, button, closing, mainButton, question, tickBox } from "./window.ts";

const world = await World.start();
after(() => world.stop());

const EMAIL = `${GOOGLE_SCOPE}:email`;
const BOTH = ["email", "verified_email"];
const MIXED = "You have not ticked “Email”, but still share it as “Verified email”.";
const ASKS_AGAIN = "The app can ask again once you have a value that it accepts.";
const refusing = { choose: () => ({ Refuse: null }) };

async function oneClick(app, account, options = {}) {
  const hubWindow = await app.start("hub", { directOpenIdAuth: "google", attributes: [EMAIL], ...options });
  await closing(hubWindow, pickAccount(hubWindow, account));
  return hubWindow;
}

test("a no at the app's own origin holds when it asks by 1-click under a derivation origin", async (t) => {
  const { app, account } = await meet(world, t);
  await connect(await world.signIn(account), { origin: app.origin, keys: ["email"] }, refusing);
  const home = await world.servePage();
  home.files.set("/.well-known/ii-alternative-origins", jsonFile({ alternativeOrigins: [app.origin] }));
  const hubWindow = await oneClick(app, account, { derivationOrigin: home.origin });
  await question(hubWindow, "Email").getByText("You held this back last time.").waitFor();
  assert.equal(await tickBox(hubWindow, "Email").isChecked(), false);
  await approve(hubWindow);
  assert.deepEqual((await app.received({ origin: home.origin })).values, {});
});

test("a detail that was refused under one key starts unticked under another, whatever the persona says", async (t) => {
  const before = async (login, { app }) => {
    const { id } = ok(await login.actor.list_claims()).find(({ name }) => name === "email");
    ok(
      await login.actor.set_persona({
        id: [],
        name: "Work",
        icon: "star",
        defaults: [{ name: "email", claim_id: id }],
      }),
    );
    await connect(login, { origin: app.origin, keys: ["email"] }, refusing);
  };
  const { hubWindow } = await reachConsent(world, t, { attributes: ["verified_email"] }, { before });
  await hubWindow.getByLabel("Persona").selectOption("Work");
  await hubWindow.getByText("You held this back last time.").waitFor();
  assert.equal(await tickBox(hubWindow, "Verified email").isChecked(), false);
});

test("a no beside a yes to the same detail is pointed out, and the yes then shows as shared", async (t) => {
  const { app, hubWindow, email } = await reachConsent(world, t, { attributes: BOTH });
  await answer(hubWindow, { Email: false, "Verified email": false });
  assert.equal(await hubWindow.getByText("asked for more than once").count(), 0);
  await answer(hubWindow, { "Verified email": true });
  await hubWindow.getByText(MIXED).waitFor();
  await inspect(hubWindow, "consent-mixed");
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { verified_email: email });

  const again = await app.start("hub", { attributes: BOTH });
  await again.getByText("It gets what you agreed to before: Verified email.").waitFor();
  await approve(again);
  assert.deepEqual((await app.received()).values, { verified_email: email });
});

test("an invitation points out the same", async (t) => {
  const [host, guest] = [await newPerson(world), await newPerson(world)];
  const proposal = { Ask: { keys: BOTH.map((key) => ({ key, ...NO_DEMANDS })) } };
  const { secret } = ok(await host.actor.create_invitation({ proposal, label: "Guest", from_name: "Host", until: [] }));
  const { page } = await openAs(world, t, guest, `/invitation#${Buffer.from(secret).toString("hex")}`);
  await tickBox(page, "Verified email").check();
  await page.getByText(MIXED).waitFor();
});

test("a no says that it ends an earlier yes to the same detail, and does", async (t) => {
  const before = (login, { app }) => connect(login, { origin: app.origin, keys: ["email"] });
  const { app, hubWindow, login } = await reachConsent(world, t, { attributes: BOTH }, { before });
  await answer(hubWindow, { "Verified email": true });
  await question(hubWindow, "Email").getByText("Already shared").waitFor();
  await answer(hubWindow, { "Verified email": false });
  await question(hubWindow, "Email").getByText("Sharing ends").waitFor();
  assert.equal(await mainButton(hubWindow).innerText(), "Continue without sharing");
  await inspect(hubWindow, "consent-sharing-ends");
  await approve(hubWindow);
  assert.deepEqual([(await app.received()).values, await sharedWith(login, app.origin)], [{}, {}]);
});

test("a key for which the person has no value ends no earlier yes", async (t) => {
  const before = (login, { app }) => connect(login, { origin: app.origin, keys: ["email"] });
  const options = { attributes: ["email", "issuer:aaaaa-aa:email"] };
  const { app, hubWindow, email } = await reachConsent(world, t, options, { before });
  await hubWindow.getByText("Already shared").waitFor();
  await hubWindow.getByText(ASKS_AGAIN).waitFor();
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { email });
});

test("an address on the screen that is not good enough is a no, and the screen says so", async (t) => {
  const before = (login, { app }) => connect(login, { origin: app.origin, keys: ["email"] });
  const options = { attributes: ["email", { key: `${GOOGLE_SCOPE}:verified_email`, minQuality: 100 }] };
  const { app, hubWindow } = await reachConsent(world, t, options, { before });
  await sees(question(hubWindow, "Verified email"), `This counts as a no for now. ${ASKS_AGAIN}`);
  await sees(question(hubWindow, "Email"), "Sharing ends");
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, {});
});

test("a person who could have verified an address is told that an unticked box is a no, and it is", async (t) => {
  const before = (login, { app }) => connect(login, { origin: app.origin, keys: ["email"] });
  const options = { attributes: ["email", { key: "verified_email", minQuality: 100 }] };
  const { app, hubWindow } = await reachConsent(world, t, options, { before });
  await sees(question(hubWindow, "Verified email"), "Leaving this unticked counts as a no");
  await sees(question(hubWindow, "Email"), "Sharing ends");
  assert.equal(await hubWindow.getByText(ASKS_AGAIN).count(), 0);
  assert.equal(await mainButton(hubWindow).innerText(), "Continue without sharing");
  await inspect(hubWindow, "consent-counts-as-no");
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, {});

  const again = await app.start("hub", { attributes: ["verified_email"] });
  await button(again, "Review my choices").waitFor();
});

test("a person who had nothing to share is told that the question comes again, and it does", async (t) => {
  const options = { attributes: [`${GOOGLE_SCOPE}:name`] };
  const { app, hubWindow, account } = await reachConsent(world, t, options, { claims: { name: undefined } });
  await hubWindow.getByText(ASKS_AGAIN).waitFor();
  await inspect(hubWindow, "consent-nothing-yet");
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, {});

  world.google.accounts.set(account, { ...world.google.accounts.get(account), name: "Late Name" });
  await world.signIn(account);
  const again = await app.start("hub", options);
  await tickBox(again, "Name").check();
  assert.equal(await again.getByText("You held this back last time.").count(), 0);
  await approve(again);
  assert.deepEqual((await app.received()).values, { [options.attributes[0]]: "Late Name" });
});

test("revoking one key says that the other keys for that detail go too", async (t) => {
  const [person, origin] = [await newPerson(world), "https://shop.example"];
  await connect(person, { origin, keys: [...BOTH, "name"] });
  const { page } = await openAs(world, t, person);
  await goToApp(page, origin);
  await button(page, "Revoke Email").click();
  await sees(dialog(page), "It also gets this detail as “Verified email”. That is revoked too.");
  await inspect(page, "panel-revoke-detail");
  await submit(page, "Revoke");
  assert.deepEqual(Object.keys(await sharedWith(person, origin)), ["name"]);
});

test("with Always ask me, a 1-click sign-in shows the consent screen, also at an app that has not had to ask before", async (t) => {
  const { visitor, app, account, email } = await meet(world, t);
  await oneClick(app, account);
  assert.deepEqual((await app.received()).values, { [EMAIL]: email });

  const panel = await visitor.open(world.hub.url);
  const alwaysAsk = panel.getByRole("checkbox", { name: "Always ask me" });
  await goTo(panel, "Privacy");
  await alwaysAsk.check();
  await sees(panel.getByRole("status"), "Saved.");
  await panel.reload();
  assert.ok(await alwaysAsk.isChecked());
  await inspect(panel, "panel-always-ask");
  const details = await visitor.open(world.hub.url);
  await goToApp(details, app.origin);
  await details.getByText("It must ask you at its next sign-in").waitFor();
  await inspect(details, "panel-always-ask-app");

  const hubWindow = await oneClick(app, account);
  await answer(hubWindow, { Email: false });
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, {});

  await panel.route("**/call", (route) => route.abort());
  await alwaysAsk.click();
  await panel.getByRole("alert").waitFor();
  assert.ok(await alwaysAsk.isChecked(), "a change that was not saved does not show");
});
