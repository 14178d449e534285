// Verified has an age, and a value that has grown too old is verified again where the person meets it.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { confirmCode, sendCode, startCheck } from "../../src/web/src/protocol/mailer.ts";
import { spanText } from "../../src/web/src/screens/frame/words.ts";
import { claimsOf, goTo, row, sees, submit } from "../agent/panel.ts";
import { connect, inspect, ok, pickAccount, tokenFor, World } from "../world/index.ts";
import { meet, trustIssuer } from "./test-app.ts";
import { answer, approve, button, closing, question, signInWithGoogle, tickBox } from "./window.ts";

const world = await World.start();
after(() => world.stop());
const { inbox } = await world.addMailer();
await world.hub.changeSettings({ verification_days: [60] });

const DAY = 24 * 3_600_000;
const inDays = (days) => BigInt(days * DAY) * 1_000_000n;
const thisMonth = () => new Date().toISOString().slice(0, 7);

/** Someone whose Google account verified `email` just now, and who has a second one to sign in with later. */
async function meetWithTwoAccounts(t, email) {
  const met = await meet(world, t, { claims: { email } });
  const login = await world.signIn(met.account);
  const other = world.newAccount({ email: undefined, email_verified: undefined }).account;
  ok(await login.actor.link_openid(await tokenFor(world.google, other, login.identity.getPrincipal())));
  return { ...met, login, other };
}

async function addByMail(login, email) {
  const check = await startCheck({ hub: login.actor }, email);
  await sendCode(check);
  await confirmCode(check, (await inbox.next(email)).code.replace(" ", ""));
}

async function startAs({ visitor, app, other }, options) {
  await app.open();
  const hubWindow = await app.start("hub", options);
  await signInWithGoogle(visitor, hubWindow, other);
  return hubWindow;
}

async function openDetails({ visitor, other }) {
  const page = await visitor.open(world.hub.url);
  await signInWithGoogle(visitor, page, other);
  await goTo(page, "Details", "Your details");
  return page;
}

async function verifyAgainAs(visitor, page, account) {
  const provider = await visitor.popup(() => button(page, "Verify again with Google").click());
  await closing(provider, pickAccount(provider, account));
}

async function enterCode(page, email) {
  await page.getByLabel("Code from the email").fill((await inbox.next(email)).code);
  await button(page, "Confirm code").click();
}

test("a length of time is never said to be longer than it is", () => {
  const texts = [0, 90, 3600, 36 * 3600, 86_400, 400 * 86_400, 730 * 86_400].map((seconds) =>
    spanText(BigInt(seconds) * 10n ** 9n),
  );
  assert.deepEqual(texts, ["second", "90 seconds", "hour", "36 hours", "day", "400 days", "2 years"]);
});

test("an app that wants a recent verification and its month says so, and one click renews the value", async (t) => {
  const met = await meetWithTwoAccounts(t, "recent@gmail.com");
  const { visitor, app, account, email } = met;
  await world.advance(40 * DAY);
  const options = { attributes: [{ key: "verified_email", verifiedWithin: inDays(30) }], verifiedMonth: true };
  const hubWindow = await startAs(met, options);
  await sees(
    question(hubWindow, "Verified email"),
    /from the last 30 days\..*recent@gmail\.com\s+Last verified on .*too long ago/s,
  );
  await hubWindow.getByText("also sees the month in which it was last verified").waitFor();
  assert.equal(await tickBox(hubWindow, "Verified email").isChecked(), false);
  await inspect(hubWindow, "consent-renewal");

  await t.test("while another account at the provider is not linked by that click", async () => {
    await verifyAgainAs(visitor, hubWindow, world.newAccount().account);
    await sees(hubWindow.getByRole("alert"), "That is another Google account.");
    assert.equal(ok(await (await world.signIn(met.other)).actor.get_me()).methods.length, 2);
  });

  // Renewing takes no fresh sign-in.
  await world.advance(6 * 60_000);
  await verifyAgainAs(visitor, hubWindow, account);
  await button(hubWindow, "Share 1 detail").waitFor();
  await approve(hubWindow);
  const { values, attributes } = await app.received({ verifiedWithin: { verified_email: inDays(30) } });
  assert.deepEqual(
    [values, attributes.details("verified_email").verifiedMonth],
    [{ verified_email: email }, thisMonth()],
  );

  const again = await app.start("hub", options);
  await button(again, "Review my choices").waitFor();
  await again.getByText("also sees the month in which it was last verified").waitFor();
});

test("a lapsed address gets its code at one click, and is then the one chosen", async (t) => {
  const met = await meetWithTwoAccounts(t, "kept@gmail.com");
  const email = "mailed@example.org";
  await addByMail(met.login, email);
  await world.advance(61 * DAY);
  await world.signIn(met.account);
  const hubWindow = await startAs(met, { attributes: ["verified_email"] });
  await button(hubWindow, "Verify again by email").click();
  await hubWindow.getByLabel("Code from the email").waitFor();
  await inspect(hubWindow, "consent-renewal-code");
  await enterCode(hubWindow, email);
  await hubWindow.getByText("too long ago").waitFor({ state: "detached" });
  await approve(hubWindow);
  assert.deepEqual((await met.app.received()).values, { verified_email: email });
});

test("a lapsed value from an issuer says whom to ask", async (t) => {
  const met = await meetWithTwoAccounts(t, "issued@gmail.com");
  const [origin, name, value] = ["https://shop.example", "phone_number", { Text: "+41445550100" }];
  const shop = await trustIssuer(world, "<b>Corner</b> Shop", [name]);
  const user = (
    await connect(met.login, { origin, backend: shop.getPrincipal(), offers: true })
  ).identity.getPrincipal();
  ok(await world.hub.actor(shop).offer_claim({ origin, user, name, value, expires_at: [], evidence: [] }));
  const { id } = (await claimsOf(met.login)).find((claim) => claim.name === name);
  ok(await met.login.actor.set_claim_active({ id, value, active: true }));
  await world.advance(61 * DAY);

  const whomToAsk = "Ask <b>Corner</b> Shop to confirm it again, through shop.example.";
  const hubWindow = await startAs(met, { attributes: [{ key: name, minLevel: "verified" }] });
  await sees(question(hubWindow, "Phone number"), whomToAsk);
  await inspect(hubWindow, "consent-renewal-issuer");

  const page = await met.visitor.open(`${world.hub.url}/#/details`);
  await sees(row(page, value.Text), whomToAsk);
  await goTo(page, "Inbox");
  assert.doesNotMatch(await row(page, value.Text).innerText(), /does not vouch/);
});

test("the panel says when a verification lapses or has lapsed, and renews it", async (t) => {
  const met = await meetWithTwoAccounts(t, "panel@gmail.com");
  const mailed = "panel@example.org";
  await addByMail(met.login, mailed);
  await world.advance(61 * DAY);
  const page = await openDetails(met);
  for (const email of [met.email, mailed])
    await sees(row(page, email), /Verification lapsed.*Last verified on .* That lapsed on/s);
  await inspect(page, "panel-details-lapsed");

  await verifyAgainAs(met.visitor, page, met.account);
  await sees(page.getByRole("status"), "It is verified again.");
  await button(page, "Verify again by email").click();
  await enterCode(page, mailed);
  for (const email of [met.email, mailed])
    await sees(row(page, email), /Verified\s.*Last verified on .* That holds until/s);
  assert.equal(await page.getByRole("button", { name: "Verify again" }).count(), 0);
});

test("an address that Google checked only once is renewed by a code", async (t) => {
  const met = await meetWithTwoAccounts(t, "once@example.org");
  await world.advance(61 * DAY);
  const page = await openDetails(met);
  await verifyAgainAs(met.visitor, page, met.account);
  await sees(row(page, met.email), "Google did not confirm it again.");
  await button(page, "Email me a code").click();
  await enterCode(page, met.email);
  await sees(row(page, met.email), /Verified\s.*holds until/s);

  const hubWindow = await met.app.start("hub", { attributes: ["verified_email"] });
  await answer(hubWindow, { "Verified email": true });
  await approve(hubWindow);
  assert.deepEqual((await met.app.received()).values, { verified_email: met.email });
});

test("what an account no longer states is marked, and can be deleted", async (t) => {
  const met = await meetWithTwoAccounts(t, "gone@gmail.com");
  world.google.accounts.set(met.account, { name: met.name });
  const login = await world.signIn(met.account);
  const page = await openDetails(met);
  await sees(row(page, met.email), "No longer in your account");
  assert.equal(await row(page, met.name).getByRole("button").count(), 0);
  await inspect(page, "panel-details-no-longer-stated");
  await button(page, `Delete Email: ${met.email}`).click();
  await submit(page, "Delete");
  assert.deepEqual(
    (await claimsOf(login)).filter(({ name }) => name === "email"),
    [],
  );
});
