import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import {
  addClaim,
  address,
  button,
  claimsOf,
  connectionOf,
  dialog,
  goTo,
  goToApp,
  heading,
  navLink,
  newPerson,
  openAs,
  region,
  row,
  sees,
  sharedWith,
  signInAs,
  submit,
  text,
} from "../agent/panel.ts";
import { appRequest, connect, inspect, ok, PHONE, pickAccount, World } from "../world/index.ts";
import { closing, pressByKeyboard, signInWithGoogle } from "./window.ts";

const SHOP = "https://shop.example";
const MINUTE = 60_000;

const world = await World.start();
after(() => world.stop());

const main = (page) => page.getByRole("main");

test("a new person creates an account with a passkey, and every empty view says what to do", async (t) => {
  const visitor = await world.visit(t);
  const page = await visitor.open(world.hub.url);
  await button(page, "Create an account with a passkey").waitFor();
  await sees(main(page), /node providers who run it, can read what it stores/);
  await inspect(page, "panel-signed-out");
  await button(page, "Create an account with a passkey").click();
  await sees(main(page), "You have one way to sign in");
  await inspect(page, "panel-overview-empty");

  for (const [label, title, empty] of [
    ["Details", "Your details", "no details yet"],
    ["Inbox", "Inbox", "Nothing here"],
    ["Apps", "Apps", "No apps yet"],
    ["Personas", "Personas", "No personas yet"],
    ["People", "People", "Nobody yet"],
    ["Sign-in", "Ways to sign in", "Your only one, so it cannot be removed"],
  ]) {
    await goTo(page, label, title);
    await sees(main(page), empty);
  }
  await page.reload();
  await heading(page, "Ways to sign in").waitFor();
  assert.deepEqual(visitor.pageErrors, []);
});

test("a linked account, a passkey and a recovery phrase each open the same account, until removed", async (t) => {
  const person = await newPerson(world);
  const second = world.newAccount();
  const { visitor, page } = await signInAs(world, t, person, "/#/sign-in");

  const provider = await visitor.popup(() => button(page, "Link Google account").click());
  await closing(provider, pickAccount(provider, second.account));
  await row(page, second.email).waitFor();
  assert.equal((await world.signIn(second.account)).anchor, person.anchor);

  await button(page, "Add a passkey").click();
  await dialog(page).getByLabel("A name for it").fill("Laptop");
  await submit(page, "Continue");

  await button(page, "Make a recovery phrase").click();
  await button(page, "I have written them down").waitFor();
  const words = await dialog(page).getByRole("listitem").allInnerTexts();
  await inspect(page, "panel-phrase");
  await button(page, "I have written them down").click();
  const fields = await dialog(page).locator("label").all();
  for (const field of fields) await field.locator("input").fill("wrong");
  await button(page, "Save the phrase").click();
  await sees(page.getByRole("alert"), /Word \d+ does not match/);
  assert.equal(ok(await person.actor.get_me()).methods.length, 3);
  for (const field of fields) {
    const word = words[Number((await field.innerText()).match(/\d+/)[0]) - 1];
    await field.locator("input").fill(`${word[0].toUpperCase()}${word.slice(1)} `);
  }
  await submit(page, "Save the phrase");
  await inspect(page, "panel-methods");

  await button(page, "Sign out").click();
  await sees(main(page), "You are signed out.");
  await button(page, "Sign in with a passkey").click();
  await button(page, "Remove Laptop").click();
  await submit(page, "Remove");
  await button(page, "Sign out").click();
  await button(page, "Sign in with a passkey").click();
  await page.getByRole("alert").waitFor();

  await button(page, "Use a recovery phrase").click();
  await page.getByLabel("Your 12-word recovery phrase").fill(words.join(" "));
  await button(page, "Sign in").click();
  await button(page, `Remove Google (${second.email})`).click();
  await submit(page, "Remove");
  assert.deepEqual(
    ok(await person.actor.get_me()).methods.map(({ label }) => label),
    ["Google", "Recovery phrase"],
  );
});

test("details show their source and level, and one's own can be added, edited and deleted", async (t) => {
  const person = await newPerson(world, { name: "Zoë 李" });
  const { page } = await openAs(world, t, person, "/#/details");
  await sees(row(page, person.email), /Verified\s+From Google/);
  await sees(row(page, "Zoë 李"), /Not verified\s+From Google/);
  assert.equal(await row(page, "Zoë 李").getByRole("button").count(), 0);

  await button(page, "Add a detail").click();
  await page.getByLabel("Kind of detail").selectOption("Phone number");
  await button(page, "Save").click();
  await sees(page.getByRole("alert"), "Fill in “Phone number”.");
  const phone = page.getByRole("textbox", { name: "Phone number" });
  await phone.fill("044 668 18 00");
  await button(page, "Save").click();
  await sees(page.getByRole("alert"), /country code/);
  assert.equal(await phone.inputValue(), "044 668 18 00");
  await inspect(page, "panel-add-detail");
  await phone.fill("+41 44 668 18 00");
  await submit(page, "Save");
  await sees(row(page, "+41446681800"), "Entered by you");
  await inspect(page, "panel-details");

  await page.getByRole("button", { name: "Edit Phone number" }).click();
  await phone.fill("+41 44 668 18 01");
  await submit(page, "Save");
  const phones = async () =>
    (await claimsOf(person)).filter(({ name }) => name === "phone_number").map(({ value }) => value);
  assert.deepEqual(await phones(), [text("+41446681801")]);

  await page.getByRole("button", { name: "Delete Phone number" }).click();
  await submit(page, "Cancel");
  assert.equal((await phones()).length, 1);
  await page.getByRole("button", { name: "Delete Phone number" }).click();
  await submit(page, "Delete");
  assert.deepEqual(await phones(), []);
});

test("an app's page shows its receipts, changes a value, revokes a key, ends sessions and removes the app", async (t) => {
  const person = await newPerson(world);
  await addClaim(person, "address", address("1 Lake Road"));
  await connect(person, { origin: "https://other.example", keys: ["name"] });
  const keys = [{ key: "name", purpose: ["To greet you"] }, "email", "address"];
  const session_key = Ed25519KeyIdentity.generate().getPublicKey().toDer();
  const app = {
    ...appRequest({ origin: SHOP, keys }),
    privacy_url: [`${SHOP}/privacy`],
    session: [{ session_key, max_time_to_live: [], max_time_to_idle: [] }],
  };
  const decisions = ok(await person.actor.get_prompt({ app })).questions.map(({ key, candidates: [first] }) => ({
    key,
    choice: { Claim: { id: first.claim_ids[0], value: first.value } },
    evidence: [],
  }));
  const consent = { decisions, remember: true, expires_at: [], persona: [], keep_updated: [], may_offer: [] };
  ok(await person.actor.authorize({ app, consent: [consent] }));

  const { page } = await openAs(world, t, person);
  await goToApp(page, SHOP);
  const name = row(page, "To greet you");
  await sees(name, new RegExp(`${person.name}.*${new Date().getUTCFullYear()}.*with your agreement`, "s"));
  assert.equal(await name.getByRole("link").getAttribute("href"), `${SHOP}/privacy`);
  await inspect(page, "panel-app");

  await button(page, "Change Name").click();
  await dialog(page).getByRole("radio", { name: "Something else" }).check();
  await dialog(page).getByLabel("Name to share").fill("Sam");
  await inspect(page, "panel-change-value");
  await submit(page, "Save");
  await sees(name, /Sam\s+Entered by you/);
  assert.deepEqual((await sharedWith(person, SHOP)).name, text("Sam"));
  assert.deepEqual(await sharedWith(person, "https://other.example"), { name: text(person.name) });

  await button(page, "Revoke Email").click();
  await submit(page, "Revoke");
  await sees(row(page, "Email"), "You took this back");
  assert.deepEqual(Object.keys(await sharedWith(person, SHOP)).sort(), ["address", "name"]);
  await button(page, "Share Email").click();
  await submit(page, "Save");
  assert.deepEqual((await sharedWith(person, SHOP)).email, text(person.email));

  assert.equal((await connectionOf(person, SHOP)).sessions, 1);
  await button(page, "End sessions").click();
  await sees(main(page), "It has no session");
  assert.equal((await connectionOf(person, SHOP)).sessions, 0);

  await button(page, "Remove app").click();
  await inspect(page, "panel-remove-app");
  await submit(page, "Remove app");
  await sees(region(page, "Removed apps"), /shop\.example.*ask it yourself/s);
  assert.equal(await connectionOf(person, SHOP), undefined);

  await goTo(page, "History");
  await sees(row(page, "Revoked: Email"), "shop.example");
  await sees(row(page, "Sessions ended"), "shop.example");
  await sees(main(page).getByRole("listitem").first(), /shop\.example.*Removed/s);
  assert.doesNotMatch(await main(page).innerText(), new RegExp(`Sam|${person.email}`));
  await inspect(page, "panel-history");
});

test("what a 1-click sign-in shared is marked as shared without asking", async (t) => {
  const person = await newPerson(world);
  const keys = ["openid:https://accounts.google.com:email"];
  await world.signIn(person.account, appRequest({ origin: SHOP, keys }));
  await connect(person, { origin: "https://other.example", keys: ["email"] });
  const { page } = await openAs(world, t, person, "/#/apps");
  await sees(row(page, "shop.example"), "Shared without asking");
  assert.doesNotMatch(await row(page, "other.example").innerText(), /without asking/);
  await goToApp(page, SHOP);
  await sees(row(page, person.email), "without asking, as part of a 1-click sign-in");
});

test("apps and history that fill several of the hub's pages are all reachable", async (t) => {
  const person = await newPerson(world);
  const origins = Array.from({ length: 55 }, (_, number) => `https://app${number}.example`);
  await Promise.all(
    origins.map(async (origin) =>
      ok(await person.actor.authorize({ app: appRequest({ origin }, Ed25519KeyIdentity.generate()), consent: [] })),
    ),
  );
  assert.equal(ok(await person.actor.list_connections({ cursor: [] })).next.length, 1);

  const { page } = await openAs(world, t, person, "/#/apps");
  await row(page, "app0.example").waitFor();
  assert.equal(await row(page, ".example").count(), origins.length);
  await page.getByLabel("Find an app").fill(" App54");
  assert.equal(await row(page, ".example").count(), 1);

  await goTo(page, "History");
  await button(page, "Show older entries").waitFor();
  assert.ok((await row(page, ".example").count()) < origins.length);
  await button(page, "Show older entries").click();
  await button(page, "Show older entries").waitFor({ state: "detached" });
  assert.equal(await row(page, ".example").count(), origins.length);
});

test("markup in a name, a purpose, a persona and a label stays text, and no picture is loaded", async (t) => {
  const markup = (place) => `<img src=x onerror="document.title='${place}'"><b>${place}</b>`;
  const picture = "https://pictures.example/me.png";
  const person = await newPerson(world, { name: markup("name"), picture });
  const persona = ok(await person.actor.set_persona({ id: [], name: markup("persona"), icon: "<i>", defaults: [] }));
  await connect(
    person,
    { origin: SHOP, keys: [{ key: "name", purpose: [markup("purpose")] }, "picture"] },
    { persona: persona.id },
  );
  const proposal = { Help: { origin: SHOP, may_edit: false } };
  const until = [BigInt(Date.now() + 60 * MINUTE) * 1_000_000n];
  ok(await person.actor.create_invitation({ proposal, label: markup("label"), from_name: "Me", until }));

  const { page } = await openAs(world, t, person);
  for (const [open, texts] of [
    [() => goTo(page, "Overview"), [markup("name"), markup("persona"), picture]],
    [() => goTo(page, "Details", "Your details"), [markup("name"), picture]],
    [() => goTo(page, "Personas"), [markup("persona")]],
    [() => goTo(page, "People"), [markup("label")]],
    [() => goTo(page, "History"), [markup("label")]],
    [() => goTo(page, "Apps"), [markup("persona")]],
    [() => goToApp(page, SHOP), [markup("name"), markup("purpose")]],
  ]) {
    await open();
    for (const expected of texts) await sees(main(page), expected);
    assert.equal(await main(page).locator("img, b, i").count(), 0);
    await page.setViewportSize(PHONE);
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), PHONE.width);
  }
});

test("a detail is added, shared and revoked by keyboard alone at 360 px, and the focus is never lost", async (t) => {
  const person = await newPerson(world);
  await connect(person, { origin: SHOP, keys: ["name"] });
  const { page } = await openAs(world, t, person);
  await page.setViewportSize(PHONE);
  const focusedOn = (control) => control.and(page.locator(":focus")).waitFor();
  const reach = async (control, key) => {
    await control.waitFor();
    const behind = await control.evaluate(
      (to) => to.compareDocumentPosition(document.activeElement) & Node.DOCUMENT_POSITION_FOLLOWING,
    );
    for (let steps = 0; behind && steps < 40 && !(await control.evaluate((to) => to.matches(":focus"))); steps++) {
      await page.keyboard.press("Shift+Tab");
    }
    await pressByKeyboard(page, control, key);
  };

  await reach(navLink(page, "Details"));
  await focusedOn(heading(page, "Your details"));
  await reach(button(page, "Add a detail"));
  await dialog(page).waitFor();
  await page.keyboard.press("Escape");
  await focusedOn(button(page, "Add a detail"));
  await page.keyboard.press("Enter");
  await focusedOn(page.getByLabel("Kind of detail"));
  await page.keyboard.press("Tab");
  await page.keyboard.type("Sam\n");
  await sees(page.getByRole("status"), "Saved.");
  await focusedOn(button(page, "Add a detail"));

  await reach(navLink(page, "Apps"));
  await reach(page.getByRole("link", { name: "shop.example" }));
  await reach(button(page, "Change Name"));
  await reach(dialog(page).getByRole("radio", { checked: true }), "ArrowDown");
  await reach(button(page, "Save"));
  await focusedOn(button(page, "Change Name"));
  assert.deepEqual(await sharedWith(person, SHOP), { name: text("Sam") });

  await reach(button(page, "Revoke Name"));
  await reach(button(dialog(page), "Revoke"));
  await focusedOn(heading(page, "shop.example"));
  assert.deepEqual(await sharedWith(person, SHOP), {});
});

test("signing out everywhere ends the other logins, and keeps consent", async (t) => {
  const person = await newPerson(world);
  await connect(person, { origin: SHOP, keys: ["name"] });
  const elsewhere = await openAs(world, t, person, "/#/details");
  await row(elsewhere.page, person.email).waitFor();
  const { page } = await signInAs(world, t, person, "/#/sign-in");
  await button(page, "Sign out everywhere").click();
  await submit(page, "Sign out everywhere");
  await sees(main(page), "You are signed out everywhere.");

  await navLink(elsewhere.page, "Apps").click();
  await sees(main(elsewhere.page), "Your sign-in has expired");
  assert.doesNotMatch(await main(elsewhere.page).innerText(), /shop\.example/);
  assert.deepEqual(await sharedWith(await world.signIn(person.account), SHOP), { name: text(person.name) });
});

test("a page that is left open locks itself once its login has ended", async (t) => {
  const person = await newPerson(world);
  const { page } = await openAs(world, t, person, "/#/details");
  await page.clock.install();
  await page.reload();
  await row(page, person.email).waitFor();
  ok(await person.actor.sign_out({ everywhere: false }));
  await page.clock.fastForward(MINUTE);
  await sees(main(page), "Your sign-in has expired");
  assert.equal(await row(page, person.email).count(), 0);
});

test("the next person at the same browser sees nothing of the one before", async (t) => {
  const [first, second] = [await newPerson(world), await newPerson(world)];
  const { visitor, page } = await openAs(world, t, first, "/#/details");
  await row(page, first.email).waitFor();
  await button(page, "Sign out").click();
  await button(page, "Continue with Google").waitFor();
  await page.evaluate((email) => {
    const watch = () => {
      globalThis.leaked ||= document.body.textContent.includes(email);
    };
    new MutationObserver(watch).observe(document.body, { childList: true, subtree: true, characterData: true });
  }, first.email);
  await signInWithGoogle(visitor, page, second.account);
  await row(page, second.email).waitFor();
  assert.equal(await page.evaluate("leaked"), false);
});

test("an unreachable hub gives a plain message, keeps what was typed, and works on the next try", async (t) => {
  const person = await newPerson(world);
  const { page } = await openAs(world, t, person, "/#/details");
  await button(page, "Add a detail").click();
  await page.getByRole("textbox", { name: "Name" }).fill("Sam");
  await page.route("**/api/**", (route) => route.abort());
  await button(page, "Save").click();
  await sees(dialog(page).getByRole("alert"), "cannot be reached");
  await page.unroute("**/api/**");
  await submit(page, "Save");
  await row(page, "Sam").waitFor();

  await page.route("**/api/**", (route) => route.abort());
  await page.reload();
  await sees(page.getByRole("alert"), "cannot be reached");
  await page.unroute("**/api/**");
  await button(page, "Try again").click();
  await row(page, "Sam").waitFor();
});

test("adding a passkey long after signing in asks for a new sign-in first, and makes one passkey", async (t) => {
  const person = await newPerson(world);
  const { visitor, page } = await openAs(world, t, person, "/#/sign-in");
  await button(page, "Add a passkey").click();
  await world.advance(6 * MINUTE);
  await button(page, "Continue").click();
  await sees(dialog(page), "needs a sign-in from the last few minutes");
  assert.equal(visitor.passkeys.credentials.size, 0);
  await signInWithGoogle(visitor, page, person.account);
  await sees(page.getByRole("status"), "The passkey is added.");
  assert.equal(visitor.passkeys.credentials.size, 1);
  await row(page, "Passkey · Added").waitFor();
  assert.deepEqual((await person.actor.get_me()).Err.cause, [{ NotSignedIn: null }], "the replaced login has ended");
});

test("a login that expires under an open form asks for a new sign-in, and then saves what was typed", async (t) => {
  const person = await newPerson(world);
  const { visitor, page } = await openAs(world, t, person, "/#/details");
  await button(page, "Add a detail").click();
  await page.getByRole("textbox", { name: "Name" }).fill("Sam");
  await world.advance(31 * MINUTE);
  await button(page, "Save").click();
  await sees(dialog(page), "Your sign-in has expired");
  await inspect(page, "panel-expired");
  await signInWithGoogle(visitor, page, person.account);
  await sees(row(page, "Sam"), "Entered by you");
});
