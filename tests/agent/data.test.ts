import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, test } from "node:test";
import { signInWithGoogle } from "../browser/window.ts";
import { connect, inspect, ok, World } from "../world/index.ts";
import {
  addClaim,
  addGamesPersona,
  address,
  button,
  claimsOf,
  dialog,
  newPerson,
  openAs,
  row,
  sees,
  text,
} from "./panel.ts";

const SHOP = "https://shop.example";

const world = await World.start();
after(() => world.stop());

const utf16 = (file) => Buffer.from(`\ufeff${file}`, "utf16le");

/** What an import restores, free of the ids that differ between anchors. */
async function ownData(person) {
  const claims = (await claimsOf(person)).filter(({ source }) => source.id === "self");
  const personas = ok(await person.actor.list_personas()).map(({ name, icon, defaults }) => ({
    name,
    icon,
    defaults: defaults.map(({ claim_id }) => claims.find(({ id }) => id === claim_id).value),
  }));
  return { claims: claims.map(({ name, value, level }) => ({ name, value, level })), personas };
}

async function exportedBy(t) {
  const person = await newPerson(world);
  const name = await addClaim(person, "name", text("Zoë 李"));
  await addClaim(person, "address", address("1 Lake Road"));
  await addGamesPersona(person, name);
  await connect(person, { origin: SHOP, keys: ["name"] });
  const { page } = await openAs(world, t, person, "/#/privacy");
  return { person, page, file: await download(page), data: await ownData(person) };
}

async function download(page) {
  const [saved] = await Promise.all([page.waitForEvent("download"), button(page, "Download my data").click()]);
  assert.match(saved.suggestedFilename(), /^attribute-hub-[\d-]+\.json$/);
  return readFile(await saved.path(), "utf8");
}

/** Gives what the page says of it. */
async function importFile(page, buffer) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, "Import a file").click()]);
  await chooser.setFiles({ name: "export.json", mimeType: "application/json", buffer });
  return row(page, "Adds your personas").locator(".notice").innerText();
}

/** So that the next import starts from nothing. */
async function clear(person) {
  for (const { id } of ok(await person.actor.list_personas())) ok(await person.actor.delete_persona({ id }));
  for (const { id, source } of await claimsOf(person))
    if (source.id === "self") ok(await person.actor.delete_claim({ id }));
}

test("an export restores the self-asserted data in a new account, however an editor has saved it", async (t) => {
  const { person, file, data } = await exportedBy(t);
  assert.match(file, new RegExp(person.email));
  assert.match(file, /shop\.example/);
  const edited = JSON.stringify(JSON.parse(file), null, 2).replaceAll("\n", "\r\n");
  const large = JSON.stringify({
    ...JSON.parse(file),
    history: Array(20_000).fill({ origin: SHOP, note: "é".repeat(30) }),
  });
  assert.ok(large.length > 1024 * 1024);

  const heir = await newPerson(world);
  const { page } = await openAs(world, t, heir, "/#/privacy");
  for (const [form, bytes] of Object.entries({
    "as exported": Buffer.from(file),
    "with a byte-order mark and CRLF": Buffer.from(`\ufeff${edited}`),
    "as UTF-16": utf16(edited),
    "as big-endian UTF-16": utf16(edited).swap16(),
    "over 1 MiB": Buffer.from(`\ufeff${large}`),
    "over 1 MiB as UTF-16": utf16(large),
  })) {
    await clear(heir);
    assert.equal(await importFile(page, bytes), "Added 2 details and 1 persona.", form);
    assert.deepEqual(await ownData(heir), data, form);
  }
  assert.ok((await claimsOf(heir)).every(({ value }) => value.Text !== person.email));
  assert.match(await importFile(page, Buffer.from(file)), /already have everything/);
  await inspect(page, "panel-privacy");
});

test("a damaged file changes nothing and names the cause", async (t) => {
  const { person, page, file } = await exportedBy(t);
  await clear(person);
  const padding = " ".repeat(1024 * 1024);
  const tooMany = { ...JSON.parse(file), claims: [{ name: "name", source: "self", value: padding }] };
  for (const [bytes, cause] of [
    [Buffer.from(file.slice(0, -20)), /cut short/],
    [Buffer.alloc(0), /empty/],
    [Buffer.from('{"name": "a package"}'), /no export of this product/],
    [Buffer.from(file.replace("李", ""), "latin1"), /not UTF-8/],
    [Buffer.from(file.replace('"Games"', '""')), /persona 1/],
    [Buffer.from(padding + file.slice(0, -20)), /not valid JSON/],
    [Buffer.from(padding + file, "latin1"), /not UTF-8/],
    [Buffer.from(JSON.stringify(tooMany)), /more than 1 MiB/],
  ]) {
    assert.match(await importFile(page, bytes), cause);
    assert.deepEqual(await ownData(person), { claims: [], personas: [] });
  }
});

test("a detail that this hub does not let people enter is left out, and the page says so", async (t) => {
  const person = await newPerson(world);
  const { page } = await openAs(world, t, person, "/#/privacy");
  const claims = [
    { name: "nickname", source: "self", level: "verified", value: "Pixel" },
    { name: "is_over_18_years_old", source: "self", level: "verified", value: 1 },
  ];
  const file = JSON.stringify({ ...JSON.parse(await download(page)), claims });
  assert.match(await importFile(page, Buffer.from(file)), /Added 1 detail and 0 personas\. Left out 1 detail/);
  const level = { SelfAsserted: null };
  assert.deepEqual((await ownData(person)).claims, [{ name: "nickname", value: text("Pixel"), level }]);
});

test("an export of several chunks is saved as one document", async (t) => {
  const person = await newPerson(world);
  const origins = Array.from({ length: 12 }, (_, number) => `https://app${number}.example`);
  await Promise.all(origins.map((origin) => connect(person, { origin })));
  assert.equal(ok(await person.actor.export_data({ cursor: [] })).next.length, 1);
  const { page } = await openAs(world, t, person, "/#/privacy");
  assert.deepEqual(
    JSON.parse(await download(page))
      .connections.map(({ origin }) => origin)
      .sort(),
    origins.sort(),
  );
});

test("terms are saved and cleared, and the page says that the hub cannot enforce them", async (t) => {
  const person = await newPerson(world);
  const terms = async () => ok(await person.actor.get_me()).terms;
  const { page } = await openAs(world, t, person, "/#/privacy");
  await sees(page.getByRole("main"), /the hub cannot enforce them.*node providers.*controllers of this hub, can read/s);
  await page.getByLabel("Do not sell or share my data").check();
  await page.getByLabel("Keep my data for at most").fill("30");
  await button(page, "Save terms").click();
  await sees(page.getByRole("status"), "Your terms are saved.");
  assert.deepEqual(await terms(), { do_not_sell_or_share: true, retention_days: [30] });

  await page.reload();
  assert.equal(await page.getByLabel("Keep my data for at most").inputValue(), "30");
  await page.getByLabel("Keep my data for at most").fill("");
  await button(page, "Save terms").click();
  await sees(page.getByRole("status"), "Your terms are saved.");
  assert.deepEqual(await terms(), { do_not_sell_or_share: true, retention_days: [] });
});

test("an account is deleted only after the warning is acknowledged and its own owner signs in again", async (t) => {
  const [person, stranger] = [await newPerson(world), await newPerson(world)];
  const before = (await connect(person, { origin: SHOP })).identity.getPrincipal();
  const { visitor, page } = await openAs(world, t, person, "/#/privacy");
  await button(page, "Delete my account").click();
  await sees(dialog(page), "You lose your ID at every app, and everything that it owns there");
  await button(page, "Sign in and delete").click();
  await sees(page.getByRole("alert"), "Tick the box");
  await inspect(page, "panel-delete-account");
  await dialog(page).getByRole("checkbox").check();

  await button(page, "Sign in and delete").click();
  await signInWithGoogle(visitor, page, stranger.account);
  await sees(dialog(page).getByRole("alert"), "That belongs to another account");
  await button(dialog(page), "Cancel").click();
  assert.equal(ok(await person.actor.get_me()).anchor, person.anchor);

  await button(page, "Sign in and delete").click();
  await signInWithGoogle(visitor, page, person.account);
  await sees(page.getByRole("main"), "Your account is deleted.");
  const again = await world.signIn(person.account);
  assert.notEqual(again.anchor, person.anchor);
  assert.notEqual((await connect(again, { origin: SHOP })).identity.getPrincipal().toText(), before.toText());
  assert.equal(ok(await stranger.actor.get_me()).anchor, stranger.anchor);
});
