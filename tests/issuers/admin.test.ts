import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { button, dialog, goTo, heading, newPerson, openAs, row, sees, signInAs, submit } from "../agent/panel.ts";
import { APPLE, inspect, ok, Provider, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());

const newId = () => Ed25519KeyIdentity.generate().getPrincipal();
const settings = async () => ok(await world.hub.admin.get_settings());
const field = (page, label) => dialog(page).getByLabel(label);

async function setAdmins(admins) {
  await world.hub.changeSettings({ admins: [admins] });
}

async function openAsAdmin(t, view) {
  const person = await newPerson(world);
  const id = ok(await person.actor.get_me()).admin_id;
  await setAdmins([id]);
  return { id, ...(await openAs(world, t, person, `/admin#/${view}`)) };
}

test("a person who is no admin sees their admin id and how it is added, and gets in once it is", async (t) => {
  const person = await newPerson(world);
  const id = ok(await person.actor.get_me()).admin_id;
  const { page } = await signInAs(world, t, person, "/admin");
  await heading(page, "You are not an admin").waitFor();
  assert.equal(await page.getByRole("group", { name: "Your admin ID" }).locator("code").innerText(), id.toText());
  await sees(
    page.getByRole("group", { name: "Command for a controller" }),
    `update_settings '(record { admins = opt vec { principal "${id}" } })'`,
  );
  await inspect(page, "admin-not-admin");
  await button(page, "Check again").click();
  await sees(page.getByRole("status"), "not on the list yet");

  await setAdmins([id]);
  await button(page, "Check again").click();
  await heading(page, "Providers").waitFor();
  await page.getByRole("link", { name: "My account" }).click();
  await page.getByRole("link", { name: "Administration" }).waitFor();
});

test("a provider is added from its preset, edited, loses a dropped key, and is removed", async (t) => {
  const apple = world.own(await Provider.start(APPLE, `${world.hub.url}/callback`));
  const stored = async () => (await world.hub.admin.list_providers()).find(({ issuer }) => issuer === APPLE.issuer);
  const { page } = await openAsAdmin(t, "");
  await sees(row(page, "Google"), /Ready.*Shares email and name without asking/s);

  await button(page, "Add a provider").click();
  const preset = dialog(page).getByRole("combobox").first();
  assert.deepEqual(await preset.locator("option").allInnerTexts(), ["Apple", "Microsoft", "Another OpenID provider"]);
  await preset.selectOption("Microsoft");
  assert.equal(await field(page, "Issuer").inputValue(), "https://login.microsoftonline.com/{tid}/v2.0");
  await preset.selectOption("Apple");
  await field(page, "Client ID").fill(` ${apple.config.client_id} `);
  // The preset's own addresses are Apple's, and tests stay on loopback.
  await dialog(page).getByText("More settings").click();
  await field(page, "Key set address").fill(apple.config.jwks_uri[0]);
  await field(page, "Authorization endpoint").fill(apple.config.authorization_endpoint[0]);
  await inspect(page, "admin-add-provider");
  await submit(page, "Save");
  const added = await stored();
  assert.deepEqual(
    [added.short_name, added.response_mode, added.implicit_consent],
    [["apple"], { FormPost: null }, false],
  );
  await world.hub.signIn(apple, "alice");

  await button(page, "Edit Apple").click();
  await field(page, "Name on the button").fill("Apple ID");
  await submit(page, "Save");
  assert.deepEqual({ ...(await stored()), keys_fetched_at: [] }, { ...added, name: "Apple ID", keys_fetched_at: [] });

  await row(page, "Apple ID").getByText("1 key").click();
  await inspect(page, "admin-providers");
  await button(page, `Drop key ${added.key_ids[0]}`).click();
  await sees(dialog(page), "It is the only key");
  await submit(page, "Drop key");
  await sees(row(page, "Apple ID"), "No keys: sign-in fails");
  await assert.rejects(world.hub.signIn(apple, "alice"), /UnknownSigningKey/);

  await button(page, "Remove Apple ID").click();
  await submit(page, "Remove");
  assert.equal(await stored(), undefined);
});

test("a provider whose discovery document cannot be read is refused with the cause", async (t) => {
  const { origin } = await world.servePage();
  const { page } = await openAsAdmin(t, "");
  await button(page, "Add a provider").click();
  await dialog(page).getByRole("combobox").first().selectOption("Another OpenID provider");
  await field(page, "Issuer").fill(`http://127.0.0.1:${new URL(origin).port}`);
  await field(page, "Name on the button").fill("Nowhere");
  await field(page, "Client ID").fill("hub");
  await button(page, "Save").click();
  await sees(dialog(page).getByRole("alert"), /404/);
  assert.equal(await field(page, "Name on the button").inputValue(), "Nowhere");
});

test("a definition with fields is added, filled in on the panel and removed, while a standard one stays", async (t) => {
  const { page } = await openAsAdmin(t, "definitions");
  await row(page, "phone_number").waitFor();
  await inspect(page, "admin-definitions");
  await button(page, "Add a definition").click();
  await field(page, "Name that apps ask for").fill("address");
  await field(page, "Label that people see").fill("<b>Shoes</b>");
  await field(page, "Shape").selectOption("Several fields");
  await button(page, "Add a field").click();
  await field(page, "Field name").fill("size");
  await field(page, "Field label").fill("Size");
  await field(page, "Required").check();
  await field(page, "Days until a claim counts half").fill("365");
  await button(page, "Save").click();
  await sees(page.getByRole("alert"), "defined already");
  await inspect(page, "admin-add-definition");
  await field(page, "Name that apps ask for").fill("shoes");
  await submit(page, "Save");
  const stored = async () => (await world.hub.admin.list_definitions()).find(({ name }) => name === "shoes");
  const shape = [{ Structure: [{ name: "size", label: "Size", required: true }] }];
  assert.deepEqual(await stored(), {
    name: "shoes",
    label: "<b>Shoes</b>",
    shape,
    self_assertable: true,
    half_life_days: [365],
  });

  await page.goto(`${world.hub.url}/#/details`);
  await button(page, "Add a detail").click();
  await field(page, "Kind of detail").selectOption("<b>Shoes</b>");
  await field(page, "Size").fill("42");
  await submit(page, "Save");
  await sees(row(page, "<b>Shoes</b>"), "42");

  await page.goto(`${world.hub.url}/admin#/definitions`);
  await button(page, "Remove <b>Shoes</b>").click();
  await submit(page, "Remove");
  assert.equal(await stored(), undefined);
  await button(page, "Remove Email").click();
  await button(dialog(page), "Remove").click();
  await sees(page.getByRole("alert"), /standard attribute cannot be removed/);
});

test("an issuer is trusted, reweighed and removed", async (t) => {
  const id = newId();
  const { page } = await openAsAdmin(t, "issuers");
  await button(page, "Trust an issuer").click();
  await field(page, "Issuer ID").fill(id.toText().slice(0, -2));
  await field(page, "Name that people see").fill("Post Office");
  await field(page, "Attributes that it may vouch for").fill("address,  phone_number,");
  await button(page, "Save").click();
  await sees(page.getByRole("alert"), "“Issuer ID” is not a valid ID");
  await inspect(page, "admin-add-issuer");
  await field(page, "Issuer ID").fill(` "${id}" `);
  await submit(page, "Save");
  await button(page, "Edit Post Office").click();
  await field(page, "Weight").fill("80");
  await submit(page, "Save");
  assert.deepEqual(await world.hub.admin.list_issuers(), [
    { id, label: "Post Office", weight: 80, names: ["address", "phone_number"] },
  ]);
  await inspect(page, "admin-issuers");
  await button(page, "Remove Post Office").click();
  await submit(page, "Stop trusting");
  assert.deepEqual(await world.hub.admin.list_issuers(), []);
});

test("adding an admin keeps one that was added meanwhile, and removing oneself closes the page", async (t) => {
  const [meanwhile, typed] = [newId(), newId()];
  const { id, page } = await openAsAdmin(t, "admins");
  await sees(row(page, id.toText()), "You");
  await setAdmins([id, meanwhile]);
  await page.getByLabel("Admin ID").fill(typed.toText());
  await button(page, "Add admin").click();
  await row(page, typed.toText()).waitFor();
  await inspect(page, "admin-admins");

  await button(page, `Remove ${id}`).click();
  await sees(dialog(page), "You lose this page at once");
  await submit(page, "Remove");
  await heading(page, "You are not an admin").waitFor();
  assert.deepEqual((await settings()).admins.map(String).sort(), [meanwhile, typed].map(String).sort());
});

test("the mailer, the rate of new accounts and the domains are set one at a time", async (t) => {
  const mailer = { id: newId(), url: (await world.servePage()).origin };
  const { id, page } = await openAsAdmin(t, "");
  await goTo(page, "Settings");
  await button(page, "Set up the mailer").click();
  await field(page, "Address").fill(`${mailer.url}/`);
  await field(page, "Mailer ID").fill(mailer.id.toText());
  await inspect(page, "admin-mailer");
  await submit(page, "Save");
  await button(page, "Edit the limit on new accounts").click();
  await field(page, "At most").fill("500");
  await submit(page, "Save");
  await button(page, "Edit the custom domains").click();
  await field(page, "Domains").fill("id.example.org\r\n\r\nLogin.Example.org ");
  await submit(page, "Save");
  const domains = ["id.example.org", "login.example.org"];
  assert.deepEqual(await settings(), {
    admins: [id],
    mailer: [mailer],
    new_anchors_per_hour: 500,
    domains,
    caretakers: [[]],
    verification_days: [400],
  });
  await inspect(page, "admin-settings");

  await button(page, "Remove the mailer").click();
  await submit(page, "Remove");
  assert.deepEqual((await settings()).mailer, []);
});
