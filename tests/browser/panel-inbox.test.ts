import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import {
  addClaim,
  address,
  button,
  claimsOf,
  dialog,
  goTo,
  goToApp,
  navLink,
  newPerson,
  openAs,
  region,
  row,
  sees,
  sharedWith,
  submit,
  text,
} from "../agent/panel.ts";
import { connect, inspect, ok, pickAccount, World } from "../world/index.ts";
import { closing } from "./window.ts";

const SHOP = "https://shop.example";
const BANK = "https://bank.example";

const world = await World.start();
after(() => world.stop());

/** A service that the person has allowed to send details through `origin`. */
async function sender(person, origin, { keys, trustedAs }) {
  const identity = Ed25519KeyIdentity.generate();
  const id = identity.getPrincipal();
  if (trustedAs) ok(await world.hub.admin.set_issuer({ id, label: trustedAs, weight: 60, names: ["address"] }));
  const user = (await connect(person, { origin, keys, backend: id, offers: true })).identity.getPrincipal();
  return (name, value) =>
    world.hub.actor(identity).offer_claim({ origin, user, name, value, expires_at: [], evidence: [] });
}

async function offeredStatuses(person) {
  return (await claimsOf(person))
    .filter(({ offered_by }) => offered_by.length > 0)
    .map(({ status }) => Object.keys(status[0])[0]);
}

test("an offered address names its sender and what it replaces, and is activated, deactivated and deleted", async (t) => {
  const person = await newPerson(world);
  await addClaim(person, "address", address("1 Lake Rd"));
  const backend = Ed25519KeyIdentity.generate().getPrincipal();
  await connect(person, { origin: BANK, keys: ["address"], backend }, { keepUpdated: true });
  const offer = await sender(person, SHOP, { keys: ["address"], trustedAs: "Address Check" });
  ok(await offer("address", address("1 Lake Road")));

  const { page } = await openAs(world, t, person);
  await sees(navLink(page, "Inbox"), /1\s+new/);
  await page.getByRole("link", { name: "1 new detail in your inbox" }).click();
  const offered = row(page, "1 Lake Road");
  await sees(offered, /Address Check, through shop\.example.*Would replace\s*1 Lake Rd, Zürich\s+at bank\.example/s);
  assert.deepEqual(await offered.getByRole("button").allInnerTexts(), ["Activate", "Delete"]);
  assert.deepEqual(await sharedWith(person, BANK), { address: address("1 Lake Rd") });
  await inspect(page, "panel-inbox");

  await button(page, "Activate Address from shop.example").click();
  await sees(region(page, "Active"), /Shared with\s*bank\.example/);
  assert.deepEqual(await sharedWith(person, BANK), { address: address("1 Lake Road") });
  await goTo(page, "Details", "Your details");
  await sees(offered, /Verified\s+From Address Check/);
  assert.equal(await offered.getByRole("button").count(), 0);

  await goTo(page, "Inbox");
  await button(page, "Deactivate Address from shop.example").click();
  await sees(region(page, "Not in use"), "1 Lake Road");
  assert.deepEqual(await offeredStatuses(person), ["Inactive"]);
  assert.deepEqual(await sharedWith(person, BANK), {});

  await button(page, "Delete Address from shop.example").click();
  await submit(page, "Delete");
  assert.deepEqual(await offeredStatuses(person), []);
});

for (const trustedAs of ["Address Check", undefined]) {
  test(`a correction by ${trustedAs ? "a trusted" : "an untrusted"} sender keeps what was typed, and the person can go back`, async (t) => {
    const person = await newPerson(world);
    const typed = await addClaim(person, "address", address("1 <b>Lake</b> Rd"));
    const backend = Ed25519KeyIdentity.generate().getPrincipal();
    await connect(person, { origin: BANK, keys: ["address"], backend }, { keepUpdated: true });
    const offer = await sender(person, SHOP, { keys: ["address"], trustedAs });
    ok(await offer("address", address("1 Lake Road")));

    const { page } = await openAs(world, t, person, "/#/inbox");
    await sees(row(page, "1 Lake Road"), "Your present value is kept, and you can go back to it.");
    await inspect(page, `panel-correction-${trustedAs ? "trusted" : "untrusted"}`);
    await button(page, "Activate Address from shop.example").click();
    const goBack = button(page, "Go back to 1 <b>Lake</b> Rd, Zürich");
    await goBack.waitFor();
    assert.equal(await page.getByText("got this one as if you had entered it").count(), trustedAs ? 0 : 1);
    assert.deepEqual(await sharedWith(person, BANK), { address: address("1 Lake Road") });
    assert.deepEqual((await claimsOf(person)).find(({ id }) => id === typed.id).value, typed.value);
    await inspect(page, "panel-correction-accepted");

    await goBack.click();
    await sees(region(page, "Not in use"), "1 Lake Road");
    assert.deepEqual(await sharedWith(person, BANK), { address: typed.value });
    await goTo(page, "History");
    await sees(page.getByRole("main"), "Went back to the earlier value");
  });
}

test("an untrusted correction of what a linked account says promises other apps no copy, and they get none", async (t) => {
  const person = await newPerson(world);
  const backend = Ed25519KeyIdentity.generate().getPrincipal();
  await connect(person, { origin: BANK, keys: ["name"], backend }, { keepUpdated: true });
  const offer = await sender(person, SHOP, { keys: ["name"] });
  ok(await offer("name", text("Corrected Name")));

  const { page } = await openAs(world, t, person, "/#/inbox");
  await sees(row(page, "Corrected Name"), /Would replace.*bank\.example/s);
  assert.doesNotMatch(await row(page, "Corrected Name").innerText(), /as if you had entered it/);
  await button(page, "Activate Name from shop.example").click();
  await button(page, `Go back to ${person.name}`).waitFor();
  assert.doesNotMatch(await row(page, "Corrected Name").innerText(), /as if you had entered it/);
  assert.deepEqual(await sharedWith(person, BANK), { name: text(person.name) });
});

test("an offer that changes under the person's eyes is shown again, and not activated", async (t) => {
  const person = await newPerson(world);
  const offer = await sender(person, SHOP, {});
  ok(await offer("loyalty_tier", text("<b>Gold</b>")));
  const { page } = await openAs(world, t, person, "/#/inbox");
  await sees(row(page, "<b>Gold</b>"), "This hub does not vouch for the sender");

  ok(await offer("loyalty_tier", text("Tin")));
  await page.getByRole("button", { name: "Activate" }).click();
  await sees(row(page, "Tin").getByRole("alert"), "has just changed");
  assert.deepEqual(await offeredStatuses(person), ["Offered"]);
});

test("an app whose permission is switched off can send nothing more", async (t) => {
  const person = await newPerson(world);
  const offer = await sender(person, SHOP, {});
  ok(await offer("loyalty_tier", text("Gold")));
  const { page } = await openAs(world, t, person);
  await goToApp(page, SHOP);
  await page.getByRole("checkbox", { name: "Let this app send you details" }).uncheck();
  await sees(page.getByRole("status"), "Saved.");
  assert.deepEqual((await offer("loyalty_tier", text("Tin"))).Err.cause, [{ NotAllowed: null }]);
});

test("with no mailer, an email is added by linking its account", async (t) => {
  const person = await newPerson(world);
  const second = world.newAccount();
  const { visitor, page } = await openAs(world, t, person, "/#/details");
  await button(page, "Add an email").click();
  await sees(dialog(page), "This hub does not send email");
  const provider = await visitor.popup(() => button(page, "Link Google account").click());
  await closing(provider, pickAccount(provider, second.account));
  await sees(row(page, second.email), /Verified\s+From Google/);
});

test("a typed email becomes verified by the mailed code, and not by a wrong one", async (t) => {
  const { inbox } = await world.addMailer();
  const person = await newPerson(world);
  const email = "new.address@example.org";
  const verified = async () =>
    (await claimsOf(person)).filter(({ name, value }) => name === "verified_email" && value.Text === email);
  const { page } = await openAs(world, t, person, "/#/details");
  await button(page, "Add an email").click();
  await page.getByRole("textbox", { name: "Email", exact: true }).fill(email);
  await page.keyboard.press("Enter");
  const { code } = await inbox.next(email);

  await page.getByLabel("Code from the email").fill(code.replace(/\d$/, (digit) => `${(Number(digit) + 1) % 10}`));
  await button(page, "Confirm code").click();
  await sees(page.getByRole("alert"), "That is not the code");
  assert.equal((await verified()).length, 0);
  await inspect(page, "panel-mailed-code");

  await page.getByLabel("Code from the email").fill(code);
  await page.keyboard.press("Enter");
  await sees(row(page, email), /Verified\s+Confirmed with a mailed code/);
  assert.equal((await verified()).length, 1);
  assert.deepEqual(await row(page, email).getByRole("button").allInnerTexts(), ["Delete"]);
});
