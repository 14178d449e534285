import assert from "node:assert/strict";
import { after, test } from "node:test";
import { connect, inspect, ok, World } from "../world/index.ts";
import {
  addClaim,
  address,
  button,
  dialog,
  goTo,
  goToApp,
  heading,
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

const PHARMACY = "https://pharmacy.example";
const BANK = "https://bank.example";
const DAY = 24 * 60 * 60_000;

const world = await World.start();
after(() => world.stop());

const relationsOf = async (person) => ok(await person.actor.list_relations({ cursor: [] })).relations;
const causeOf = (reply) => Object.keys(reply.Err?.cause[0] ?? { Ok: null })[0];
const pick = (page, label) => dialog(page).getByRole("combobox", { name: new RegExp(`^${label}`) });

/** Finishes the open form, and gives the link. */
async function makeLink(page, to, from) {
  await dialog(page).getByLabel("Who it is for").fill(to);
  await dialog(page).getByLabel("Who it is from").fill(from);
  await submit(page, "Make a link");
  return await page.getByRole("group", { name: "Link" }).locator("code").innerText();
}

async function askFor(person, keys) {
  const blank = { purpose: [], required: [], min_level: [], min_quality: [], verified_within: [] };
  const proposal = { Ask: { keys: keys.map((key) => ({ key, ...blank })) } };
  const { secret } = ok(
    await person.actor.create_invitation({ proposal, label: "Guest", from_name: "Host", until: [] }),
  );
  return `/invitation#${Buffer.from(secret).toString("hex")}`;
}

test("shared details stay current for the other person, until they are taken back", async (t) => {
  const [owner, friend] = [await newPerson(world), await newPerson(world)];
  const home = await addClaim(owner, "address", address("1 Lake Road"));
  const { page } = await openAs(world, t, owner, "/#/people");
  await button(page, "Share details").click();
  await pick(page, "Address").selectOption("1 Lake Road, Zürich");
  await pick(page, "Email").selectOption({ index: 1 });
  await inspect(page, "panel-share");
  const link = await makeLink(page, "Robin", "<b>Alex</b>");
  await inspect(page, "panel-link");
  await submit(page, "Close");
  await sees(row(page, "Robin"), "Waiting for an answer");

  // As a messaging app cuts it out of a sentence.
  const theirs = (await signInAs(world, t, friend, `${link}).`)).page;
  await sees(theirs.getByRole("main"), "The sender gave the name “<b>Alex</b>”");
  assert.equal(theirs.url(), `${world.hub.url}/invitation`);
  await theirs.reload();
  await theirs.getByLabel("Your name for this person").fill("Alex");
  await inspect(theirs, "invitation-share");
  await button(theirs, "Accept").click();
  await heading(theirs, "You accepted").waitFor();
  await inspect(theirs, "invitation-accepted");
  await theirs.getByRole("link", { name: "Go to your people" }).click();

  ok(await owner.actor.set_claim({ id: [home.id], name: "address", value: address("9 Hill Street") }));
  await button(theirs, "Open the details of Alex").click();
  await sees(dialog(theirs), "9 Hill Street");
  await sees(row(dialog(theirs), owner.email), "Verified");
  assert.doesNotMatch(await dialog(theirs).innerText(), new RegExp(`${owner.name}|Edit|Revoke`));
  await submit(theirs, "Close");

  await button(page, "Change what Robin sees").click();
  await pick(page, "Email").selectOption("Do not share");
  await submit(page, "Save");
  await button(theirs, "Open the details of Alex").click();
  await sees(dialog(theirs), "9 Hill Street");
  assert.equal(await row(dialog(theirs), owner.email).count(), 0);
  await submit(theirs, "Close");

  await goTo(page, "Overview");
  await sees(page.getByRole("figure"), /People.*Robin.*9 Hill Street/s);
  await goTo(page, "People");
  // Their page reads its list again by itself, and the button would then be gone.
  let release: () => void;
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  await theirs.route("**/query", (route) => released.then(() => route.continue()));
  await button(page, "End with Robin").click();
  await submit(page, "End it");
  await button(theirs, "Open the details of Alex").click();
  release();
  await sees(dialog(theirs).getByRole("alert"), /may have ended/);
});

test("a person who is asked for details grants one and refuses the other", async (t) => {
  const [asker, asked] = [await newPerson(world), await newPerson(world)];
  const { page } = await openAs(world, t, asker, "/#/people");
  await button(page, "Ask for details").click();
  await dialog(page).getByRole("checkbox", { name: "Email", exact: true }).check();
  await dialog(page).getByRole("checkbox", { name: "Phone number" }).check();
  await dialog(page).getByLabel("Why you ask").fill("For the <i>party</i>");
  await inspect(page, "panel-ask");
  const link = await makeLink(page, "Robin", "Alex");
  await submit(page, "Close");

  const theirs = (await openAs(world, t, asked, link)).page;
  await sees(theirs.getByRole("group", { name: "Email" }), "For the <i>party</i>");
  await button(theirs, "Share").click();
  await sees(theirs.getByRole("alert"), "Tick what you want to share, or decline.");
  await theirs.getByRole("checkbox", { name: "Phone number" }).check();
  await theirs.getByLabel("Phone number to share").fill("+41 44 668 18 00");
  await inspect(theirs, "invitation-ask");
  await button(theirs, "Share").click();
  await heading(theirs, "You accepted").waitFor();

  await page.reload();
  await button(page, "Open the details of Robin").click();
  await sees(row(dialog(page), "+41446681800"), "Not verified");
  assert.equal(await dialog(page).getByRole("listitem").count(), 1);
});

test("a link that is one's own, declined, cancelled or cut short says so", async (t) => {
  const [asker, asked] = [await newPerson(world), await newPerson(world)];
  const [declined, cancelled] = [await askFor(asker, ["email"]), await askFor(asker, ["name"])];
  const own = (await openAs(world, t, asker, declined)).page;
  await heading(own, "This is your own link").waitFor();

  const { page } = await openAs(world, t, asked, declined);
  await button(page, "Decline").click();
  await heading(page, "You declined").waitFor();
  assert.deepEqual(await relationsOf(asked), []);
  await page.reload();
  await heading(page, "This link no longer works").waitFor();

  await page.goto(world.hub.url + cancelled.slice(0, -9));
  await heading(page, "This link is not complete").waitFor();
  await inspect(page, "invitation-incomplete");

  await own.getByRole("link", { name: "Go to your people" }).click();
  await button(own, "Cancel with Guest").click();
  await submit(own, "Cancel the link");
  await page.goto(world.hub.url + cancelled);
  await heading(page, "This link no longer works").waitFor();
});

test("a helper edits the one connection delegated to them, and nothing else, and nothing after the last day", async (t) => {
  const [owner, helper] = [await newPerson(world), await newPerson(world)];
  await addClaim(owner, "address", address("1 Lake Road"));
  await addClaim(owner, "phone_number", text("+41446681800"));
  await connect(owner, { origin: PHARMACY, keys: ["name", "email", "address"] });
  await connect(owner, { origin: BANK, keys: ["address", "phone_number"] });
  const atBank = await sharedWith(owner, BANK);

  const { page } = await openAs(world, t, owner);
  await goToApp(page, PHARMACY);
  await button(page, "Invite a helper").click();
  await dialog(page).getByRole("checkbox", { name: "Let them make changes" }).check();
  await dialog(page)
    .getByLabel("Last day")
    .fill(new Date(Date.now() + DAY).toISOString().slice(0, 10));
  await inspect(page, "panel-invite-helper");
  const link = await makeLink(page, "Robin", "Grandma");
  await submit(page, "Close");

  const theirs = (await openAs(world, t, helper, link)).page;
  await sees(theirs.getByRole("main"), "see and change what pharmacy.example gets");
  await inspect(theirs, "invitation-help");
  await button(theirs, "Accept").click();
  await theirs.getByRole("link", { name: "Go to your people" }).click();
  await button(region(theirs, "You help"), "Open the details of Grandma").click();
  await button(theirs, "Edit Address").waitFor();
  assert.equal(await button(theirs, "Edit Email").count(), 0);
  assert.doesNotMatch(await theirs.locator("body").innerText(), /bank\.example|\+41/);
  await inspect(theirs, "panel-helping");
  await button(theirs, "Edit Address").click();
  await dialog(theirs).getByLabel("Street").fill("2 Garden Lane");
  await submit(theirs, "Save");
  await sees(dialog(theirs), "2 Garden Lane");
  await button(theirs, "Revoke Name").click();
  await submit(theirs, "Revoke");
  const edited = { email: text(owner.email), address: address("2 Garden Lane") };
  assert.deepEqual(await sharedWith(owner, PHARMACY), edited);
  assert.deepEqual(await sharedWith(owner, BANK), atBank);

  const [{ id, until }] = await relationsOf(helper);
  const edit = (login, key, value) => login.actor.edit_as_helper({ id, key, value: [value] });
  const passOn = {
    proposal: { Help: { origin: PHARMACY, may_edit: true } },
    label: "Third",
    from_name: "Robin",
    until,
  };
  const refusals = [
    await edit(helper, "phone_number", text("+41446681801")),
    await edit(helper, "name", text("Back again")),
    await edit(helper, "email", text("robin@example.com")),
    await helper.actor.update_relation({ id, decisions: [] }),
    await helper.actor.create_invitation(passOn),
    await helper.actor.remove_connection({ origin: PHARMACY }),
  ];
  assert.deepEqual(refusals.map(causeOf), [
    "NotAllowed",
    "NotAllowed",
    "NotEditable",
    "NotAllowed",
    "NotFound",
    "NotFound",
  ]);

  await goTo(page, "Details", "Your details");
  await sees(row(page, "2 Garden Lane"), "Entered by a helper");
  await goToApp(page, PHARMACY);
  await sees(row(page, "2 Garden Lane"), "Entered by a helper");
  await inspect(page, "panel-helpers-detail");
  await goTo(page, "History");
  for (const act of ["Viewed", "Edited: Address", "Revoked: Name"])
    await sees(row(page, act), "Robin, for pharmacy.example");
  await goTo(page, "People");
  await sees(region(page, "Your helpers"), "Can see and change what pharmacy.example gets from you");
  await inspect(page, "panel-people");
  await Promise.all([page.close(), theirs.close()]);

  await world.advance(2 * DAY, DAY);
  const later = await world.signIn(helper.account);
  assert.equal(causeOf(await edit(later, "address", address("3 Late Street"))), "NotFound");
  assert.equal(causeOf(await later.actor.open_relation({ id })), "NotFound");
  assert.deepEqual(await sharedWith(await world.signIn(owner.account), PHARMACY), edited);
  await sees((await signInAs(world, t, helper, "/#/people")).page.getByRole("main"), "Nobody yet");
});
