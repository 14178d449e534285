import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { after, test } from "node:test";
import { lebEncode } from "@icp-sdk/core/candid";
import { connect, inspect, ok, World } from "../world/index.ts";
import { addClaim, meet, reachConsent, trustIssuer } from "./test-app.ts";
import { answer, approve, button, mainButton, question, signInWithGoogle } from "./window.ts";

const world = await World.start();
after(() => world.stop());
const { inbox } = await world.addMailer();
const shop = await trustIssuer(world, "Corner Shop", ["phone_number"]);

const DAY_NS = 24n * 3600n * 10n ** 9n;
const connectionOf = async (login) => ok(await login.actor.list_connections({ cursor: [] })).connections;
const ticked = (hubWindow) =>
  hubWindow
    .getByRole("checkbox", { checked: true })
    .evaluateAll((boxes) => boxes.map((box) => box.labels[0].textContent.trim()));

/** Written by hand, because the hub takes one Candid type table and `IDL.encode` orders its own otherwise. */
function encodeAssertion(name, value) {
  const header =
    "4449444c056b06cf89df017cfc84eb0101c189ee017dfdd2c9df0203cdf1cbbe0371f9baf3c50b046d026c02007101006d7b6d000100";
  const [MAP, NAT, BLOB, TEXT] = [1, 2, 3, 4];
  const sized = (content) => [...lebEncode(Buffer.from(content).length), ...Buffer.from(content)];
  const entries = [
    [sized("id"), BLOB, sized(randomBytes(32))],
    [sized("issued_at_ns"), NAT, [...lebEncode(BigInt(Date.now()) * 1_000_000n)]],
    [sized("name"), TEXT, sized(name)],
    [sized("value"), TEXT, sized(value)],
  ];
  return Uint8Array.of(...Buffer.from(header, "hex"), MAP, entries.length, ...entries.flat(2));
}

/** The shop offers a phone number with its own signature, and the person activates it. */
async function confirmPhone(login, number) {
  const origin = "https://shop.example";
  const { identity } = await connect(login, {
    origin,
    backend: shop.getPrincipal(),
    offers: true,
  });
  const value = { Text: number };
  const assertion = encodeAssertion("phone_number", number);
  const domain = Buffer.from("attribute-hub-assertion");
  const signature = await shop.sign(Buffer.concat([Buffer.of(domain.length), domain, assertion]));
  const evidence = [{ assertion, public_key: shop.getPublicKey().toDer(), signature }];
  ok(
    await world.hub
      .actor(shop)
      .offer_claim({ origin, user: identity.getPrincipal(), name: "phone_number", value, expires_at: [], evidence }),
  );
  const { id } = ok(await login.actor.list_claims()).find(({ name }) => name === "phone_number");
  ok(await login.actor.set_claim_active({ id, value, active: true }));
}

test("the screen names the app and shows each attribute's purpose, value and source, and ticks only everyday details", async (t) => {
  const attributes = [
    { key: "email", purpose: "To send your receipts", required: true },
    { key: "name", purpose: "To greet you" },
    { key: "phone_number", purpose: "For the courier" },
  ];
  const options = { attributes, privacyUrl: "/privacy", backend: shop.getPrincipal().toText(), offers: true };
  const claims = { name: "Alice Example", email: "alice@example.com" };
  const before = (login) => confirmPhone(login, "+41445550100");
  const { app, hubWindow, login } = await reachConsent(world, t, options, { claims, before });

  await hubWindow.getByRole("heading", { name: `Share with ${app.origin}?` }).waitFor();
  assert.match(
    await question(hubWindow, "Email").innerText(),
    /Required.*alice@example\.com.*Verified.*From Google.*To send your receipts/s,
  );
  assert.match(await question(hubWindow, "Phone number").innerText(), /\+41445550100.*Verified.*From Corner Shop/s);
  assert.deepEqual(await ticked(hubWindow), ["Email", "Name"]);
  assert.equal(
    await hubWindow.getByRole("link", { name: "Its privacy policy" }).getAttribute("href"),
    `${app.origin}/privacy`,
  );
  await inspect(hubWindow, "consent");

  await hubWindow.getByLabel("Keep this app up to date").check();
  await hubWindow.getByLabel("Remember").selectOption("For 30 days");
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { email: claims.email, name: claims.name });
  const connection = (await connectionOf(login)).find(({ origin }) => origin === app.origin);
  assert.deepEqual([connection.keep_updated, connection.may_offer], [true, false]);
  const grant = connection.grants.find(({ key }) => key === "email");
  assert.deepEqual([grant.purpose, grant.privacy_url], [["To send your receipts"], [`${app.origin}/privacy`]]);
  assert.equal((grant.expires_at[0] - grant.decided_at + DAY_NS / 2n) / DAY_NS, 30n);
});

test("required ticks nothing, and refusing one required attribute releases none of them", async (t) => {
  const attributes = [{ key: "email", required: true }, { key: "birthdate", required: true }, "name"];
  const before = (login) => addClaim(login, "birthdate", "1990-04-03");
  const { app, hubWindow, name } = await reachConsent(world, t, { attributes }, { before });
  await hubWindow.getByText("The app requires “Date of birth”.").waitFor();
  await question(hubWindow, "Date of birth").getByText("April 3, 1990").waitFor();
  assert.equal(await mainButton(hubWindow).innerText(), "Share 1 detail");
  await inspect(hubWindow, "consent-required");
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { name });
});

test("a remembered choice covers a subset, a superset asks for the new key alone, and once is not remembered", async (t) => {
  const before = async (login, { app }) => {
    await addClaim(login, "nickname", "Zed");
    await connect(login, { origin: app.origin, keys: ["email", "name"] });
  };
  const { app, hubWindow, email, name } = await reachConsent(world, t, { attributes: ["email"] }, { before });
  assert.deepEqual((await app.received()).values, { email });
  assert.ok(hubWindow.isClosed() || (await hubWindow.waitForEvent("close")));

  const superset = await app.start("hub", { attributes: ["email", "name", "nickname"] });
  await question(superset, "Email").getByText("Already shared").waitFor();
  assert.equal(await superset.getByRole("checkbox").count(), 1);
  await answer(superset, { Nickname: true });
  await superset.getByLabel("Remember").selectOption("once");
  await approve(superset);
  assert.deepEqual((await app.received()).values, { email, name, nickname: "Zed" });

  const third = await app.start("hub", { attributes: ["email", "nickname"] });
  await question(third, "Nickname").getByText("Shared last time").waitFor();
  await question(third, "Email").getByText("Already shared").waitFor();
  await answer(third, { Email: false });
  await approve(third);
  assert.deepEqual((await app.received()).values, { nickname: "Zed" });
});

test("a typed email is shared only after its mailed code, and a typed address goes as a structure", async (t) => {
  const { app, hubWindow } = await reachConsent(world, t, {
    attributes: ["verified_email", "address", "phone_number"],
  });
  await answer(hubWindow, { "Verified email": "Work@Example.org", Address: true, "Phone number": "044 555 01 00" });
  await approve(hubWindow);
  await hubWindow.getByText("Verify what you typed for “Verified email”, or untick it.").waitFor();

  const tickets = [];
  await hubWindow.route("**/send", (route) =>
    tickets.push(route.request().postData()) === 1 ? route.abort() : route.continue(),
  );
  await button(hubWindow, "Email me a code").click();
  await hubWindow.getByText("The service that mails codes cannot be reached.").waitFor();
  await button(hubWindow, "Email me a code").click();
  const { code } = await inbox.next("Work@example.org");
  assert.deepEqual(tickets, [tickets[0], tickets[0]], "a second check would count against the address");
  const enter = async (typed) => {
    await hubWindow.getByLabel("Code from the email").fill(typed);
    await hubWindow.keyboard.press("Enter");
  };
  await enter(code.replace(/\d/, (digit) => (Number(digit) + 1) % 10));
  await hubWindow.getByText(/That is not the code\. You can try \d more times/).waitFor();
  await inspect(hubWindow, "consent-typing");
  await enter(` ${code.replace(/\d/g, (digit) => "٠١٢٣٤٥٦٧٨٩"[digit])} `);
  await question(hubWindow, "Verified email").getByText("Verified", { exact: true }).waitFor();

  await hubWindow.getByLabel("Street").fill("Bahnhofstrasse 1");
  await hubWindow.getByLabel("Town or city").fill("Zürich");
  await approve(hubWindow);
  await hubWindow
    .getByRole("alert")
    .filter({ hasText: /country/ })
    .waitFor();
  await answer(hubWindow, { "Phone number": "+41 44 555 01 00" });
  await approve(hubWindow);
  const { values } = await app.received();
  assert.deepEqual(
    { ...values, verified_email: values.verified_email.toLowerCase(), address: { ...values.address } },
    {
      verified_email: "work@example.org",
      address: { locality: "Zürich", street_address: "Bahnhofstrasse 1" },
      phone_number: "+41445550100",
    },
  );
});

test("a demand rules out weaker values, and evidence goes only under a consent of its own", async (t) => {
  const options = { attributes: [{ key: "phone_number", minLevel: "verified" }], evidence: true };
  const before = async (login) => {
    await confirmPhone(login, "+41445550100");
    await addClaim(login, "phone_number", "+41445550199");
  };
  const { app, hubWindow } = await reachConsent(world, t, options, { before });
  await hubWindow.getByText("The app accepts only a verified value.").waitFor();
  await answer(hubWindow, { "Phone number": { pick: "+41445550100" } });
  assert.ok(await hubWindow.getByRole("radio", { name: "+41445550199" }).isDisabled());
  const evidence = (page) => page.getByRole("checkbox", { name: /reveals where you have been: it names Corner Shop/ });
  assert.equal(await evidence(hubWindow).isChecked(), false);
  await inspect(hubWindow, "consent-evidence");
  await approve(hubWindow);
  const without = await app.received();
  assert.deepEqual(without.values, { phone_number: "+41445550100" });
  assert.ok(
    !Buffer.from(without.certifiedAttributes.bundle.data, "base64").includes(shop.getPrincipal().toUint8Array()),
  );

  const again = await app.start("hub", options);
  await button(again, "Review my choices").click();
  await answer(again, { "Phone number": true });
  await evidence(again).check();
  await approve(again);
  const shown = (await app.received()).attributes.details("phone_number").evidence;
  assert.deepEqual(
    shown.map(({ issuer }) => issuer.toText()),
    [shop.getPrincipal().toText()],
  );
});

test("a persona's defaults preselect, and leave with it", async (t) => {
  const personas = {};
  const before = async (login) => {
    const persona = async (name, claims) => {
      const defaults = claims.map((claim) => ({ name: claim.name, claim_id: claim.id }));
      personas[name] = ok(await login.actor.set_persona({ id: [], name, icon: "star", defaults })).id;
    };
    await persona("Games", [await addClaim(login, "name", "Night Owl")]);
    await persona("Work", [
      await addClaim(login, "name", "Dr. Owl"),
      await addClaim(login, "phone_number", "+41445550111"),
    ]);
  };
  const { app, hubWindow, login } = await reachConsent(world, t, { attributes: ["name", "phone_number"] }, { before });
  await question(hubWindow, "Name").waitFor();
  assert.deepEqual(await ticked(hubWindow), [], "with several names, none is obvious");
  await hubWindow.getByLabel("Persona").selectOption("Work");
  assert.deepEqual(await ticked(hubWindow), ["Name", "Phone number"]);
  await inspect(hubWindow, "consent-persona");
  await hubWindow.getByLabel("Persona").selectOption("Games");
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { name: "Night Owl" });
  assert.deepEqual((await connectionOf(login))[0].persona_id, [personas.Games]);
});

test("a value that changes behind the screen is shown again before it is shared", async (t) => {
  let id: number;
  const before = async (login) => ({ id } = await addClaim(login, "nickname", "Old"));
  const { app, hubWindow, login } = await reachConsent(world, t, { attributes: ["nickname"] }, { before });
  await answer(hubWindow, { Nickname: true });
  ok(await login.actor.set_claim({ id: [id], name: "nickname", value: { Text: "New" } }));
  await approve(hubWindow);
  await hubWindow.getByText("One of your details has just changed.").waitFor();
  await question(hubWindow, "Nickname").getByText("New").waitFor();
  assert.equal(await app.isSettled(), false);
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { nickname: "New" });
});

test("a click that lands as the screen appears does nothing, and a second request waits for a screen of its own", async (t) => {
  const { visitor, app, account } = await meet(world, t);
  const hubWindow = await app.start("wire");
  await app.outcome();
  const first = app.rpc("ii_attributes", { attributes: ["name"] });
  await hubWindow.evaluate(`new MutationObserver((_, observer) => {
    const share = [...document.querySelectorAll("button")].find((button) => button.textContent.includes("Share 1"));
    if (!share) return;
    observer.disconnect();
    share.click();
    window.clickedEarly = true;
  }).observe(document.body, { childList: true, subtree: true })`);
  await signInWithGoogle(visitor, hubWindow, account);
  await hubWindow.waitForFunction(() => window.clickedEarly);
  const second = app.rpc("ii_attributes", { attributes: ["email"] });
  await answer(hubWindow, { Name: false });
  assert.equal(await question(hubWindow, "Email").count(), 0);
  await approve(hubWindow);
  assert.deepEqual((await first).result, { attributes: {} });

  await answer(hubWindow, { Email: true });
  await approve(hubWindow);
  assert.deepEqual(Object.keys((await second).result.attributes), ["email"]);
});

test("markup in a name and a purpose stays text, and Global Privacy Control reaches the app certified", async (t) => {
  const markup = '<img src=x onerror="alert(1)"><b>bold</b>';
  const { visitor, app, account } = await meet(world, t, { claims: { name: markup } });
  await visitor.context.addInitScript("navigator.globalPrivacyControl = true");
  const hubWindow = await app.start("hub", { attributes: [{ key: "name", purpose: `${markup}${"w".repeat(150)}` }] });
  await signInWithGoogle(visitor, hubWindow, account);
  await hubWindow.getByText("We pass that on, but cannot enforce it.").waitFor();
  assert.equal((await question(hubWindow, "Name").innerText()).split(markup).length, 3);
  assert.equal(await hubWindow.locator("main img, main b").count(), 0);
  await inspect(hubWindow, "consent-markup");
  await approve(hubWindow);
  const { values, terms } = await app.received();
  assert.deepEqual([values, terms.doNotSellOrShare], [{ name: markup }, true]);
});

test("an app that asks only to offer claims gets that right when the person ticks it", async (t) => {
  const { app, hubWindow, login } = await reachConsent(world, t, {
    backend: shop.getPrincipal().toText(),
    offers: true,
  });
  await hubWindow.getByLabel("Let this app send you").check();
  let release: () => void;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  await hubWindow.route("**/call", (route) => held.then(() => route.continue()));
  await approve(hubWindow);
  assert.ok(await button(hubWindow, "Cancel").isDisabled(), "a consent that is on its way cannot be taken back");
  release();
  assert.deepEqual((await app.received()).values, {});
  assert.equal((await connectionOf(login))[0].may_offer, true);
});
