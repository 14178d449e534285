// An admin leaves a trace, a caretaker can do little harm, and nobody is locked out unawares.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { readLogEntry } from "../../src/web/src/state/admin/log-entry.ts";
import { button, dialog, goTo, heading, newPerson, openAs, row, sees, submit } from "../agent/panel.ts";
import { jsonFile, trustIssuer } from "../browser/test-app.ts";
import { inspect, ok, Provider, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());

const settings = async () => ok(await world.hub.admin.get_settings());
const caps = async () => ok(await world.hub.admin.get_workload()).caps;
const stored = async (issuer) => (await world.hub.admin.list_providers()).find((other) => other.issuer === issuer);
const field = (page, label) => dialog(page).getByLabel(label);
const lockOutBox = (page) => dialog(page).getByRole("checkbox", { name: "even if people are locked out" });
const mainButtons = (page) => page.getByRole("main").getByRole("button").allInnerTexts();

/** `list` is "admins" or "caretakers". */
async function openAsOneOf(t, list, view = "") {
  const person = await newPerson(world);
  await world.hub.changeSettings({ [list]: [[ok(await person.actor.get_me()).admin_id]] });
  return (await openAs(world, t, person, `/admin#/${view}`)).page;
}

/** The form stays open, and the browser holds it back for the unticked box. */
async function assertHeldBack(page) {
  await button(dialog(page), "Save").click();
  assert.ok(await lockOutBox(page).evaluate((box) => box === document.activeElement && !box.checked));
}

/** `submit` would take the warning for a refusal. */
async function saveDespiteWarning(page) {
  await button(dialog(page), "Save").click();
  await dialog(page).waitFor({ state: "detached" });
}

test("a log entry of any shape is read as text", () => {
  const details = { client_id: "hub", mailer: { url: "u" }, admins: ["a", "b"], domains: [], weight: 0, gone: null };
  assert.deepEqual(readLogEntry(JSON.stringify({ index: 0, at: "5", by: "me", action: "new", details })).details, [
    ["client id", "hub"],
    ["mailer: url", "u"],
    ["admins", "a, b"],
    ["domains", "none"],
    ["weight", "0"],
    ["gone", "none"],
  ]);
  const provider = { email_domains: null, keys: [{ id: "a" }, { id: "b" }] };
  assert.deepEqual(readLogEntry(JSON.stringify({ index: 1, at: "5", details: provider })).details, [
    ["email domains", "any"],
    ["keys: id", "a"],
    ["keys: id", "b"],
  ]);
  assert.deepEqual(readLogEntry("{"), { details: [["entry", "{"]] });
});

test("anyone reads the admin log, newest first, to its beginning", async (t) => {
  await trustIssuer(world, "<b>Post</b> Office", ["address"]);
  const visitor = await world.visit(t);
  const page = await visitor.open(`${world.hub.url}/admin`);
  await page.getByRole("link", { name: "admin log" }).click();
  await sees(page.locator(".items > li").first(), /Issuer trusted or changed.*<b>Post<\/b> Office/s);
  await sees(page.locator(".items > li").last(), "Hub installed");
  await sees(row(page, "Provider added or changed"), /email domains\s*any.*keys: sha256/s);
  await inspect(page, "admin-log-public");

  for (let rate = 1000; ok(await world.hub.admin.get_admin_log({ cursor: [] })).next.length === 0; rate += 10) {
    await Promise.all(
      Array.from({ length: 10 }, (_, step) => world.hub.changeSettings({ new_anchors_per_hour: [rate + step] })),
    );
  }
  const signedIn = (await openAs(world, t, await newPerson(world), "/admin")).page;
  await signedIn.getByRole("link", { name: "admin log" }).click();
  await button(signedIn, "Show older entries").click();
  await sees(signedIn.locator(".items > li").last(), "Hub installed");
  assert.deepEqual([await mainButtons(signedIn), visitor.pageErrors], [[], []]);
});

test("an admin names a caretaker and sets how long a verification holds, and the log shows it", async (t) => {
  const { admin_id } = ok(await (await newPerson(world)).actor.get_me());
  const page = await openAsOneOf(t, "admins", "caretakers");
  await page.getByLabel("Admin ID").fill(admin_id.toText());
  await button(page, "Add caretaker").click();
  await row(page, admin_id.toText()).waitFor();
  const { admins, caretakers } = await settings();
  assert.deepEqual([admins.length, caretakers], [1, [[admin_id]]]);
  await inspect(page, "admin-caretakers");
  await button(page, `Remove ${admin_id}`).click();
  await submit(page, "Remove");
  assert.deepEqual((await settings()).caretakers, [[]]);

  await goTo(page, "Settings");
  await button(page, "Edit how long a verification holds").click();
  await field(page, "Days").fill("90");
  await submit(page, "Save");
  await sees(row(page, "Verification"), "Holds for 90 days");
  await inspect(page, "admin-settings-verification");
  await goTo(page, "Log", "Admin log");
  await sees(page.locator(".items > li").first(), /Settings changed.*90/s);
});

test("editing a provider keeps its email domains, and all that its discovery document said", async (t) => {
  const site = await world.servePage();
  const issuer = `http://127.0.0.1:${new URL(site.origin).port}`;
  const { config } = world.own(await Provider.start({ issuer, name: "Company" }, `${world.hub.url}/callback`));
  const discovery = {
    issuer,
    jwks_uri: config.jwks_uri[0],
    authorization_endpoint: config.authorization_endpoint[0],
    response_types_supported: ["id_token"],
    prompt_values_supported: ["select_account"],
  };
  site.files.set("/.well-known/openid-configuration", jsonFile(discovery));
  ok(
    await world.hub.admin.set_provider({
      ...config,
      jwks_uri: [],
      authorization_endpoint: [],
      email_domains: [["example.org"]],
    }),
  );
  const before = await stored(issuer);
  assert.deepEqual([before.response_type, before.selects_account], ["id_token", true]);

  const page = await openAsOneOf(t, "admins");
  await sees(row(page, "Company"), /Verifies email at\s*example\.org/);
  await button(page, "Edit Company").click();
  await dialog(page).getByText("More settings").click();
  await field(page, "Weight").fill("0");
  await submit(page, "Save");
  await sees(row(page, "Company"), "it only reports");
  assert.deepEqual({ ...(await stored(issuer)), keys_fetched_at: [] }, { ...before, weight: 0, keys_fetched_at: [] });

  await button(page, "Edit Company").click();
  await field(page, "Email domains").fill("");
  await submit(page, "Save");
  assert.deepEqual((await stored(issuer)).email_domains, []);
});

test("a provider's client ID changes only once the admin has confirmed the lock-out", async (t) => {
  const { issuer, config } = await world.addProvider({ issuer: "https://id.example.com", name: "Pairwise" });
  const page = await openAsOneOf(t, "admins");
  await button(page, "Edit Pairwise").click();
  for (const clientId of ["first-try", "second-try"]) {
    await field(page, "Client ID").fill(clientId);
    await button(dialog(page), "Save").click();
    await sees(dialog(page).getByRole("alert"), "locked out of their account");
    await assertHeldBack(page);
    assert.equal((await stored(issuer)).client_id, config.client_id);
    await lockOutBox(page).check();
  }
  await inspect(page, "admin-client-id");
  await saveDespiteWarning(page);
  assert.equal((await stored(issuer)).client_id, "second-try");
});

test("a custom domain goes only once the admin has confirmed that its passkeys stop working", async (t) => {
  await world.hub.changeSettings({ domains: [["id.example.org", "old.example.org"]] });
  const page = await openAsOneOf(t, "admins", "settings");
  await button(page, "Edit the custom domains").click();
  await field(page, "Domains").fill("ID.example.org\nold.example.org\nnew.example.org");
  assert.equal(await lockOutBox(page).count(), 0);
  await field(page, "Domains").fill("id.example.org");
  await sees(dialog(page).getByRole("alert"), "Passkeys that were made at old.example.org stop working.");
  await assertHeldBack(page);
  await inspect(page, "admin-remove-domain");
  await lockOutBox(page).check();
  await saveDespiteWarning(page);
  assert.deepEqual((await settings()).domains, ["id.example.org"]);
});

test("a caretaker sees only controls that work", async (t) => {
  const options = { issuer: "https://leaky.example.com", name: "Leaky", config: { implicit_consent: [true] } };
  const { issuer } = await world.addProvider(options);
  const rogue = await trustIssuer(world, "Rogue", ["address"]);
  const page = await openAsOneOf(t, "caretakers", "admins");
  await heading(page, "Workload").waitFor();
  const views = await page.getByRole("navigation").getByRole("link").allInnerTexts();
  assert.deepEqual(views, ["Workload", "Switch off", "Providers", "Issuers", "Log"]);

  await t.test("lowers a cap, and cannot raise it", async () => {
    const { mails } = await caps();
    await button(page, "Lower the cap on mailed codes").click();
    await field(page, "At most").fill(String(mails + 1n));
    assert.ok(await field(page, "At most").evaluate((input) => input.validity.rangeOverflow));
    await field(page, "At most").fill("10");
    await submit(page, "Save");
    assert.equal((await caps()).mails, 10n);
    await inspect(page, "admin-caretaker-workload");
  });

  await t.test("switches off implicit consent, a key and a provider, warned of each lock-out", async () => {
    await goTo(page, "Providers");
    await row(page, "Leaky").getByText("1 key").click();
    assert.deepEqual(new Set(await mainButtons(page)), new Set(["Drop", "Ask before sharing", "Remove"]));
    await inspect(page, "admin-caretaker-providers");
    await button(page, "Ask before sharing with Leaky").click();
    await submit(page, "Ask before sharing");
    assert.equal((await stored(issuer)).implicit_consent, false);
    await row(page, "Leaky").getByRole("button", { name: "Drop key" }).click();
    await sees(dialog(page), "is locked out");
    await submit(page, "Drop key");
    assert.deepEqual((await stored(issuer)).key_ids, []);
    await button(page, "Remove Leaky").click();
    await sees(dialog(page), "is locked out");
    await submit(page, "Remove");
    assert.equal(await stored(issuer), undefined);
  });

  await t.test("stops trusting an issuer", async () => {
    await goTo(page, "Issuers", "Trusted issuers");
    await button(page, "Remove Rogue").waitFor();
    assert.deepEqual(new Set(await mainButtons(page)), new Set(["Remove"]));
    await button(page, "Remove Rogue").click();
    await submit(page, "Stop trusting");
    const trusted = (await world.hub.admin.list_issuers()).map(({ id }) => id.toText());
    assert.ok(!trusted.includes(rogue.getPrincipal().toText()));
  });

  await t.test("switches off mailed codes and new accounts", async () => {
    await goTo(page, "Switch off");
    for (const name of ["mailed codes", "new accounts"]) {
      await button(page, `Switch off ${name}`).click();
      await submit(page, "Switch off");
    }
    assert.deepEqual([(await caps()).mails, (await settings()).new_anchors_per_hour], [0n, 0]);
    await inspect(page, "admin-caretaker-switches");
    await goTo(page, "Workload");
    await row(page, "Mailed codes").waitFor();
    assert.equal(await button(page, "Lower the cap on mailed codes").count(), 0);
  });

  await page.getByRole("link", { name: "My account" }).click();
  await page.getByRole("link", { name: "Administration" }).waitFor();
});
