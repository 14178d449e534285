import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { HubError } from "../../src/web/src/hub/errors.ts";
import { rateText } from "../../src/web/src/hub/rates.ts";
import { answeringWhenShed } from "../../src/web/src/hub/shed.ts";
import { CAPS, usageText } from "../../src/web/src/state/admin/caps.ts";
import { button, dialog, newPerson, openAs, region, row, sees, submit } from "../agent/panel.ts";
import { signInWithGoogle } from "../browser/window.ts";
import { APPLE, inspect, ok, World } from "../world/index.ts";

// The page is tested in this zone, and here some of its code runs outside the browser.
process.env.TZ = "UTC";

const HOUR = 3_600_000;
const NO_CHANGE = Object.fromEntries(CAPS.map(({ field }) => [field, []]));

const world = await World.start();
after(() => world.stop());

const workload = async () => ok(await world.hub.admin.get_workload());

async function openWorkload(t) {
  const person = await newPerson(world);
  const admins = [[ok(await person.actor.get_me()).admin_id]];
  await world.hub.changeSettings({ admins });
  return (await openAs(world, t, person, "/admin#/workload")).page;
}

async function restoreCapsAfter(t) {
  const before = Object.entries((await workload()).caps).map(([field, amount]) => [field, [amount]]);
  t.after(async () => ok(await world.hub.admin.set_daily_caps(Object.fromEntries(before))));
}

/** Until the test ends. */
async function lowerCaps(t, change) {
  await restoreCapsAfter(t);
  ok(await world.hub.admin.set_daily_caps({ ...NO_CHANGE, ...change }));
}

function busyUntilMidnight() {
  const midnight = new Date(new Date().setUTCHours(24, 0, 0, 0));
  const day = midnight.toLocaleDateString("en-US", { dateStyle: "medium", timeZone: "UTC" });
  return new RegExp(`^\\s*Attribute Hub is very busy right now\\. Try again after ${day}, 12:00\\sAM\\.\\s*$`);
}

test("the defaults that the page names are those of a new hub", async () => {
  assert.deepEqual(Object.fromEntries(CAPS.map(({ field, byDefault }) => [field, byDefault])), (await workload()).caps);
});

test("a little never reads as none", () => {
  const [bytes, cycles] = ["stored_bytes", "work_cycles"].map((name) => CAPS.find(({ field }) => field === name));
  assert.deepEqual(
    [0n, 2n, 3_500n, 2_500_000n].map((used) => usageText(bytes, used, 10n ** 8n)),
    ["0 of 100 MB", "2 bytes of 100 MB", "3.5 kB of 100 MB", "2.5 of 100 MB"],
  );
  assert.equal(usageText(cycles, 900n, 4_000_000n), "900 cycles of 4 million cycles");
});

test("an admin sees a parked job by its provider, and restarts it", async (t) => {
  await (await world.addProvider(APPLE)).stop();
  await world.advance(10 * 24 * HOUR, 3 * HOUR);
  const page = await openWorkload(t);
  await sees(region(page, "Parked jobs"), `Reading a provider's keys: ${APPLE.issuer}`);
  await inspect(page, "admin-workload-parked");
  await button(page, "Restart jobs").click();
  await sees(region(page, "Parked jobs"), "No job is parked.");
  assert.equal((await workload()).parked_jobs, 0n);
});

test("the page says when it read its figures, and reads them again", async (t) => {
  const page = await openWorkload(t);
  const asOf = page.getByText("As of");
  const first = await asOf.innerText();
  await lowerCaps(t, { key_refreshes: [7n] });
  await world.advance(60_000);
  await button(page, "Refresh").click();
  await sees(row(page, "Key refreshes"), /0 of 7 refreshes today\s+\(the default is 200 refreshes\)/);
  assert.notEqual(await asOf.innerText(), first);
  assert.doesNotMatch(await region(page, "Daily cap on refusals").innerText(), /half|quarter/);
});

test("an admin is warned of a cap of 0, also of a number that would be saved as 0", async (t) => {
  await restoreCapsAfter(t);
  const page = await openWorkload(t);
  await button(page, "Edit the cap on new records").click();
  await sees(dialog(page), "The default is 1,000 MB.");
  const warning = dialog(page).getByText("0 does not mean “no limit”.");
  for (const [typed, warnings] of Object.entries({ "": 0, "0.0000001": 1, "0.5": 0, "0.0": 1 })) {
    await dialog(page).getByLabel("At most").fill(typed);
    assert.equal(await warning.count(), warnings, typed);
  }
  await inspect(page, "admin-workload-zero");
  await submit(page, "Save");
  await sees(row(page, "New records"), /Set to 0.*is refused/s);
});

test("a person whom a daily cap refuses reads that the hub is busy, and until when", async (t) => {
  await world.addMailer();
  await lowerCaps(t, { mails: [0n] });
  const { page } = await openAs(world, t, await newPerson(world), "/#/details");
  await button(page, "Add an email").click();
  await dialog(page).getByRole("textbox").fill("busy@example.org");
  await button(page, "Email me a code").click();
  await sees(dialog(page).getByRole("alert"), busyUntilMidnight());
  await inspect(page, "panel-hub-busy");
});

test("a call that is shed for a daily cap is worded the same", async (t) => {
  const person = await newPerson(world);
  await lowerCaps(t, { work_cycles: [0n], refusal_cycles: [0n] });
  const importing = (actor) => actor.import_data({ file: new Uint8Array(20_000) });
  await assert.rejects(importing(person.actor), /cause: RateLimited/);
  const { Err } = await importing(answeringWhenShed(person.actor));
  assert.match(new HubError(Err).message, busyUntilMidnight());
});

test("the rate of new accounts is the hub's, and a person's own rate is not", async (t) => {
  const before = ok(await world.hub.admin.get_settings()).new_anchors_per_hour;
  t.after(() => world.hub.changeSettings({ new_anchors_per_hour: [before] }));
  await world.hub.changeSettings({ new_anchors_per_hour: [0] });
  const visitor = await world.visit(t);
  const page = await visitor.open(world.hub.url);
  await signInWithGoogle(visitor, page, world.newAccount().account);
  await sees(page.getByRole("alert"), "Attribute Hub is taking no new accounts right now. Try again later.");
  assert.match(rateText("mailed codes", 1n), /^That has been done too often/);
});

test("an admin sets one cap in the page's units, and sees when it is used up", async (t) => {
  const page = await openWorkload(t);
  const before = (await workload()).caps;
  await button(page, "Edit the cap on new records").click();
  await dialog(page).getByLabel("At most this many MB a day").fill("0.0001");
  await inspect(page, "admin-workload-cap");
  await submit(page, "Save");
  assert.deepEqual((await workload()).caps, { ...before, stored_bytes: 100n });
  await sees(row(page, "New records"), /Used up.*of 100 bytes today/s);
  await sees(row(page, "Mailed codes"), "0 of 40,000 codes today");
  await inspect(page, "admin-workload");
});

test("while refused calls are shed, a login that has ended still leads to a new sign-in", async (t) => {
  ok(await world.hub.admin.set_daily_caps({ ...NO_CHANGE, refusal_cycles: [0n] }));
  await assert.rejects(world.hub.actor(Ed25519KeyIdentity.generate()).delete_claim({ id: 1 }), /cause: NotSignedIn/);
  const person = await newPerson(world);
  const { visitor, page } = await openAs(world, t, person, "/#/details");
  await button(page, "Add a detail").click();
  await page.getByRole("textbox", { name: "Name" }).fill("Sam");
  ok(await person.actor.sign_out({ everywhere: false }));
  await button(page, "Save").click();
  await sees(dialog(page), "Your sign-in has expired");
  await signInWithGoogle(visitor, page, person.account);
  await sees(row(page, "Sam"), "Entered by you");
});
