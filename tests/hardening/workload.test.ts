import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { button, dialog, newPerson, openAs, region, row, sees, submit } from "../agent/panel.ts";
import { signInWithGoogle } from "../browser/window.ts";
import { APPLE, inspect, ok, World } from "../world/index.ts";

const HOUR = 3_600_000;
const NO_CHANGE = { mails: [], key_refreshes: [], stored_bytes: [], work_cycles: [], refusal_cycles: [] };

const world = await World.start();
after(() => world.stop());

const workload = async () => ok(await world.hub.admin.get_workload());

async function openWorkload(t) {
  const person = await newPerson(world);
  const admins = [[ok(await person.actor.get_me()).admin_id]];
  await world.hub.changeSettings({ admins });
  return (await openAs(world, t, person, "/admin#/workload")).page;
}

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

test("an admin sets one cap in the page's units, and sees when it is used up", async (t) => {
  const page = await openWorkload(t);
  const before = (await workload()).caps;
  await button(page, "Edit the cap on new records").click();
  await dialog(page).getByLabel("At most this many MB a day").fill("0.0001");
  await inspect(page, "admin-workload-cap");
  await submit(page, "Save");
  assert.deepEqual((await workload()).caps, { ...before, stored_bytes: 100n });
  await sees(row(page, "New records"), "Used up");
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
