// The shop, the form that fills itself and the age check, in Chromium, through the consent screen and the inbox.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { answer, approve, button, signInWithGoogle } from "../browser/window.ts";
import { startAgeCheck, startResidenceForm, startShop } from "../world/examples.ts";
import { connect, inspect, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());
const { inbox } = await world.addMailer();
const [shop, townHall, ageCheck] = [
  await startShop(world),
  await startResidenceForm(world),
  await startAgeCheck(world),
];

async function newPerson(t) {
  const { account } = world.newAccount();
  const visitor = await world.visit(t);
  let isSignedIn = false;
  return {
    account,
    open: (app) => visitor.open(app.url),
    /** Presses an app's button, and answers the hub's window. */
    async press(page, label, consent) {
      const hubWindow = await visitor.popup(() => button(page, label).click());
      if (!isSignedIn) await signInWithGoogle(visitor, hubWindow, account);
      isSignedIn = true;
      await consent(hubWindow);
      await approve(hubWindow);
    },
    openInbox: (page) => visitor.popup(() => page.getByRole("link", { name: "Open your inbox" }).click()),
  };
}

const allowOffers = (hubWindow) => hubWindow.getByRole("checkbox", { name: /Let this app send you/ }).check();
const says = (page, text) => page.locator("#status, #problem").getByText(text).waitFor();
const field = (page, name) => page.locator(`input[name="${name}"]`);

async function activate(panel, label) {
  await panel.getByRole("button", { name: new RegExp(`^Activate ${label}`) }).click();
  await panel.getByRole("button", { name: new RegExp(`^Deactivate ${label}`) }).waitFor();
}

test("an address from the shop fills the residence form, read-only, and a correction is offered back", async (t) => {
  const person = await newPerson(t);
  const atShop = await person.open(shop);
  await person.press(atShop, "Sign in", allowOffers);
  const typed = { street_address: " 12  Mill Lane", postal_code: "none", locality: "York", country: "GB" };
  for (const [name, value] of Object.entries(typed)) await field(atShop, name).fill(value);
  await button(atShop, "Check my address").click();
  await says(atShop, /A postal code has/);
  await field(atShop, "postal_code").fill("yo1 7hh");
  await button(atShop, "Check my address").click();
  await says(atShop, /sent to your hub/);
  await inspect(atShop, "example-shop");

  const firstInbox = await person.openInbox(atShop);
  await firstInbox.getByRole("listitem").filter({ hasText: "Mill Lane" }).getByText("Example Shop").waitFor();
  await activate(firstInbox, "Address");

  const form = await person.open(townHall);
  await person.press(form, "Fill in from my hub", async (hubWindow) => {
    await answer(hubWindow, { Address: true, Name: "Typed Name", Email: "home@example.org" });
    await button(hubWindow, "Email me a code").click();
    await hubWindow.getByLabel("Code from the email").fill((await inbox.next("home@example.org")).code);
    await button(hubWindow, "Confirm code").click();
    await hubWindow.getByLabel("Code from the email").waitFor({ state: "detached" });
    await allowOffers(hubWindow);
  });
  await button(form, "Save").waitFor();
  const inputs = await form
    .locator("input")
    .evaluateAll((all: HTMLInputElement[]) => all.map(({ name, value, readOnly }) => [name, value, readOnly]));
  assert.deepEqual(inputs, [
    ["name", "Typed Name", false],
    ["email", "home@example.org", true],
    ["street_address", "12 Mill Lane", true],
    ["postal_code", "YO1 7HH", true],
    ["locality", "York", true],
    ["region", "", true],
    ["country", "GB", true],
  ]);
  await inspect(form, "example-residence");

  await button(form, "Correct the address").click();
  await field(form, "street_address").fill("14 Mill Lane");
  await button(form, "Save").click();
  await says(form, /corrected address is sent/);
  const secondInbox = await person.openInbox(form);
  const offered = secondInbox.getByRole("listitem").filter({ hasText: "14 Mill Lane" });
  await offered.getByRole("button", { name: `Activate Address from ${new URL(townHall.origin).host}` }).waitFor();
});

for (const { behaviour, age, predicatesOnly, verdict } of [
  {
    behaviour: "the shop learns from a verified birthdate only that the person is over 18",
    age: 30,
    predicatesOnly: false,
    verdict: /The wine is in your basket/,
  },
  {
    behaviour: "the shop turns away a minor whose hub holds the predicates alone",
    age: 15,
    predicatesOnly: true,
    verdict: /Sorry, we sell wine to adults only/,
  },
]) {
  test(behaviour, async (t) => {
    const person = await newPerson(t);
    const year = `${new Date().getFullYear() - age}`;
    const atCheck = await person.open(ageCheck);
    await person.press(atCheck, "Sign in", allowOffers);
    await field(atCheck, "birthdate").fill(`${year}-03-04`);
    await field(atCheck, "predicates_only").setChecked(predicatesOnly);
    await button(atCheck, "Confirm my age").click();
    await says(atCheck, /sent to your hub/);
    await inspect(atCheck, "example-age");

    const panel = await person.openInbox(atCheck);
    await activate(panel, predicatesOnly ? "Over 18" : "Date of birth");
    assert.equal((await panel.getByRole("main").innerText()).includes(year), !predicatesOnly);

    const atShop = await person.open(shop);
    await person.press(atShop, "Add wine (18+)", async (hubWindow) => {
      await hubWindow.getByRole("checkbox", { name: /18/ }).check();
    });
    await says(atShop, verdict);

    const { identity } = await connect(await world.signIn(person.account), { origin: shop.origin });
    const [profile] = await shop.actor(identity).get_profile();
    assert.deepEqual(
      profile?.fields.map(({ key }) => key),
      ["is_over_18_years_old"],
    );
  });
}
