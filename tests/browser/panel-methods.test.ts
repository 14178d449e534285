// A new or removed way to sign in leaves a trace that the person sees.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import {
  button,
  dialog,
  goTo,
  heading,
  newPerson,
  openAs,
  region,
  row,
  sees,
  signInAs,
  submit,
} from "../agent/panel.ts";
import { inspect, ok, pickAccount, World } from "../world/index.ts";
import { closing } from "./window.ts";

const world = await World.start();
after(() => world.stop());

const DAY = 24 * 3_600_000;
const notice = (page) => region(page, "Your ways to sign in have changed");

async function addPhraseElsewhere(person, label) {
  const public_key = Ed25519KeyIdentity.generate().getPublicKey().toDer();
  return ok(await person.actor.add_key({ public_key, label, kind: { RecoveryPhrase: null } }));
}

async function assertNothingPointedOut(page) {
  await heading(page, "Overview").waitFor();
  assert.deepEqual(await notice(page).allInnerTexts(), []);
}

test("a method that was added elsewhere is pointed out until it is dismissed, in that browser alone", async (t) => {
  const person = await newPerson(world);
  const { page } = await openAs(world, t, person);
  await assertNothingPointedOut(page);
  const { id } = await addPhraseElsewhere(person, "<b>Spare</b>");
  await page.reload();
  await sees(notice(page), /“<b>Spare<\/b>” was added on .*, by someone signed in with “Google”/);
  await inspect(page, "panel-method-changes");
  await notice(page).getByRole("link").click();
  await heading(page, "Ways to sign in").waitFor();

  await goTo(page, "Overview");
  await button(page, "That was me").click();
  await assertNothingPointedOut(page);
  await page.reload();
  await assertNothingPointedOut(page);
  await sees(notice((await openAs(world, t, person)).page), "was added");

  ok(await person.actor.remove_method({ id }));
  await page.reload();
  await sees(notice(page), "“<b>Spare</b>” was removed");
  assert.equal(await notice(page).getByRole("listitem").count(), 1);
  await goTo(page, "History");
  await sees(row(page, "Your account"), "Way to sign in added: <b>Spare</b>");
  await sees(row(page, "Your account"), "Way to sign in removed: <b>Spare</b>");
  await inspect(page, "panel-history-methods");
});

test("what this browser added or removed is not pointed out here, and hides nothing else", async (t) => {
  const person = await newPerson(world);
  const { visitor, page } = await openAs(world, t, person, "/#/sign-in");
  const second = world.newAccount();
  const provider = await visitor.popup(() => button(page, "Link Google account").click());
  await closing(provider, pickAccount(provider, second.account));
  await sees(page.getByRole("status"), "The account is linked.");
  await button(page, "Add a passkey").click();
  await dialog(page).getByLabel("A name for it").fill("Laptop");
  await submit(page, "Continue");
  await button(page, "Remove Laptop").click();
  await sees(dialog(page), "The app sessions that it started end.");
  await addPhraseElsewhere(person, "Spare");
  await submit(page, "Remove");

  await goTo(page, "Overview");
  await sees(notice(page), "“Spare” was added");
  assert.equal(await notice(page).getByRole("listitem").count(), 1);
});

test("a change is pointed out for 30 days", async (t) => {
  const person = await newPerson(world);
  await addPhraseElsewhere(person, "Spare");
  await world.advance(29 * DAY);
  await sees(notice((await signInAs(world, t, person)).page), "“Spare” was added");
  await world.advance(2 * DAY);
  await assertNothingPointedOut((await signInAs(world, t, person)).page);
});
