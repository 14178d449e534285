import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { answer, approve } from "../browser/window.ts";
import { startApp } from "../world/examples.ts";
import { connect, inspect, ok, World } from "../world/index.ts";
import {
  addClaim,
  addGamesPersona,
  address,
  button,
  choosing,
  connectionOf,
  dialog,
  goTo,
  goToApp,
  host,
  newPerson,
  openAs,
  region,
  row,
  sees,
  sharedWith,
  signInAs,
  submit,
  text,
} from "./panel.ts";

const DAY = 24 * 60 * 60_000;

const world = await World.start();
after(() => world.stop());

const keepUpdated = (page) => page.getByRole("checkbox", { name: "Keep this app up to date" });
const notified = async (app) =>
  (await world.replica.log()).some(
    ({ canister, method }) => canister === app.id.toText() && method === "attribute_hub_notify",
  );

async function addPersona(page, label, icon, name) {
  await button(page, "Add a persona").click();
  await dialog(page).getByLabel("What you call it").fill(label);
  await dialog(page).getByRole("radio", { name: icon }).check();
  await dialog(page).getByRole("combobox", { name: /^Name/ }).selectOption("Something else…");
  await dialog(page).getByLabel("New value for Name").fill(name);
}

test("three apps in two personas: a changed address reaches the two that follow it, and a removed app erases", async (t) => {
  const [office, payroll, arcade] = [await startApp(world), await startApp(world), await startApp(world)];
  const person = await newPerson(world);
  await addClaim(person, "address", address("1 Lake Road"));
  const { visitor, page } = await openAs(world, t, person, "/#/personas");
  await addPersona(page, "Work", "Briefcase", "Dr Alex Meier");
  await inspect(page, "panel-add-persona");
  await submit(page, "Save");
  await addPersona(page, "Games", "Game", "Pixel");
  await submit(page, "Save");

  const records = new Map();
  for (const [app, persona, name, follows] of [
    [office, "Work", "Dr Alex Meier", true],
    [payroll, "Work", "Dr Alex Meier", false],
    [arcade, "Games", "Pixel", true],
  ]) {
    const appPage = await visitor.open(app.url);
    const hubWindow = await visitor.popup(() => button(appPage, "Sign in").click());
    await hubWindow
      .getByLabel("Persona")
      .selectOption({ label: await hubWindow.getByRole("option", { name: persona }).textContent() });
    await answer(hubWindow, { Address: true });
    await keepUpdated(hubWindow).setChecked(follows);
    await approve(hubWindow);
    records.set(app, appPage.locator("#record"));
    await sees(records.get(app), new RegExp(`${name}.*1 Lake Road`, "s"));
  }

  await page.bringToFront();
  await goTo(page, "Overview");
  const branch = (name) =>
    page
      .getByRole("figure")
      .getByRole("listitem")
      .filter({ has: page.getByRole("heading", { name }) });
  await sees(branch("Work"), "2 apps");
  assert.deepEqual(
    (await branch("Work").getByRole("link").allInnerTexts()).sort(),
    [office, payroll].map(({ origin }) => host(origin)).sort(),
  );
  await sees(branch("Games"), new RegExp(`${host(arcade.origin)}.*Kept up to date.*Pixel`, "s"));
  assert.doesNotMatch(await branch("Games").innerText(), /Meier/);
  await inspect(page, "panel-overview");
  await goTo(page, "Personas");
  await inspect(page, "panel-personas");

  await world.replica.clearLog();
  await goTo(page, "Details", "Your details");
  await page.getByRole("button", { name: "Edit Address" }).click();
  await sees(dialog(page), `Nothing is sent to ${host(payroll.origin)}`);
  await dialog(page).getByLabel("Street").fill("9 Hill Street");
  await inspect(page, "panel-edit-address");
  await submit(page, "Save");
  await sees(records.get(office), "9 Hill Street");
  await sees(records.get(arcade), "9 Hill Street");
  await world.replica.idle();
  assert.deepEqual([await notified(office), await notified(payroll), await notified(arcade)], [true, false, true]);
  assert.match(await records.get(payroll).innerText(), /1 Lake Road/);

  await goToApp(page, payroll.origin);
  await sees(row(page, "Address"), "Paused");
  await goToApp(page, arcade.origin);
  await sees(row(page, "9 Hill Street"), /Confirmed\s+Update/);
  await inspect(page, "panel-app-updated");
  await button(page, "Remove app").click();
  await submit(page, "Remove app");
  await sees(records.get(arcade), "Erased");
  await sees(row(region(page, "Removed apps"), host(arcade.origin)), /Confirmed\s+Request to erase/);
  assert.match(await records.get(office).innerText(), /Dr Alex Meier/);
  await inspect(page, "panel-apps");
});

test("an app that is moved to a persona and kept up to date follows that persona's changed default", async (t) => {
  const origin = "https://forum.example";
  const person = await newPerson(world);
  const name = await addClaim(person, "name", text("Pixel"));
  await addGamesPersona(person, name);
  const backend = Ed25519KeyIdentity.generate().getPrincipal();
  await connect(person, { origin, keys: ["name"], backend }, { choose: choosing(name) });

  const { page } = await openAs(world, t, person);
  await goToApp(page, origin);
  await page.getByLabel("Persona").selectOption("Games");
  await keepUpdated(page).check();
  await sees(page.getByRole("status"), "Saved.");
  await goTo(page, "Personas");
  await sees(row(page, "Games"), "forum.example");
  await button(page, "Edit Games").click();
  await dialog(page).getByRole("combobox", { name: /^Name/ }).selectOption(`${person.name} · From Google`);
  await submit(page, "Save");
  assert.deepEqual(await sharedWith(person, origin), { name: text(person.name) });

  await button(page, "Delete Games").click();
  await submit(page, "Delete");
  assert.deepEqual((await connectionOf(person, origin)).persona_id, []);
  assert.deepEqual(await sharedWith(person, origin), { name: text(person.name) });
});

test("a delivery shows as pending, then as confirmed or as given up, also for a removed app", async (t) => {
  const [prompt, silent, gone] = ["https://prompt.example", "https://silent.example", "https://gone.example"];
  const service = Ed25519KeyIdentity.generate();
  const person = await newPerson(world);
  for (const origin of [prompt, silent, gone])
    await connect(person, { origin, keys: ["name"], backend: service.getPrincipal() });
  for (const origin of [prompt, silent]) ok(await person.actor.revoke({ origin, keys: ["name"] }));
  ok(await person.actor.remove_connection({ origin: gone }));

  const { page } = await openAs(world, t, person, "/#/apps");
  await sees(row(page, "gone.example"), /Pending\s+Request to erase/);
  await sees(row(page, "silent.example"), "Update pending");
  await goToApp(page, prompt);
  await sees(row(page, "Name"), /Pending\s+Update/);
  const backend = world.hub.actor(service);
  const [{ sequence }] = ok(await backend.list_notices({ origin: prompt })).notices;
  ok(await backend.confirm_notices({ origin: prompt, sequence }));
  await sees(row(page, "Name"), /Confirmed\s+Update/);
  await page.close();

  await world.advance(15 * DAY, 5 * DAY);
  await world.replica.idle();
  const later = await signInAs(world, t, person, "/#/apps");
  await sees(row(later.page, "gone.example"), /Given up\s+Request to erase.*Contact the app yourself/s);
  await sees(row(later.page, "silent.example"), "Update given up");
  assert.doesNotMatch(await row(later.page, "prompt.example").innerText(), /Update/);
  await inspect(later.page, "panel-given-up");
});
