// A device whose clock is wrong. The replica and the provider keep the right time.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { dialog, goTo, heading, sees, submit } from "../agent/panel.ts";
import { GOOGLE_SCOPE, meet } from "../browser/test-app.ts";
import { answer, approve, button, closing, question, signInWithGoogle } from "../browser/window.ts";
import { pickAccount, type Visitor, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());

const MINUTE = 60_000;
const EMAIL = `${GOOGLE_SCOPE}:email`;

/** Runs in a page. Playwright's own clock would replace the timers too. */
function shiftDate(ms: number): void {
  globalThis.RealDate ??= Date;
  const now = (): number => globalThis.RealDate.now() + ms;
  globalThis.Date = new Proxy(globalThis.RealDate, {
    construct: (target, args, newTarget) => Reflect.construct(target, args.length ? args : [now()], newTarget),
    get: (target, key) => (key === "now" ? now : Reflect.get(target, key)),
  });
}

/** In the open windows, and in all later ones. */
async function setClock({ context }: Visitor, minutesAhead: number): Promise<void> {
  await context.addInitScript(shiftDate, minutesAhead * MINUTE);
  for (const page of context.pages()) await page.evaluate(shiftDate, minutesAhead * MINUTE);
}

for (const [how, minutes] of Object.entries({ "10 minutes slow": -10, "10 minutes fast": 10 })) {
  test(`with a clock that is ${how}`, async (t) => {
    const { visitor, app, account, email } = await meet(world, t);
    await setClock(visitor, minutes);
    let principal: string;

    await t.test("a person signs up with a passkey, and links an account with no second sign-in", async () => {
      const hubWindow = await app.start("hub", { attributes: ["email"] });
      await button(hubWindow, "Create an account with a passkey").click();
      const ahead = await hubWindow.evaluate<number>("Date.now()");
      assert.equal(Math.round((ahead - Date.now()) / MINUTE), minutes);
      await answer(hubWindow, { Email: email });
      const google = await visitor.popup(() => button(hubWindow, "Link Google account").click());
      await closing(google, pickAccount(google, account));
      await question(hubWindow, "Email").getByText("From Google").waitFor();
      await approve(hubWindow);
      const received = await app.received();
      assert.deepEqual(received.values, { email });
      principal = received.principal;
    });

    await t.test("the passkey signs in", async () => {
      const hubWindow = await app.start("hub");
      await button(hubWindow, "Use another account").click();
      await closing(hubWindow, button(hubWindow, "Sign in with a passkey").click());
      assert.equal((await app.received()).principal, principal);
    });

    await t.test("the provider signs in, by 1-click with the stock client", async () => {
      const other = world.newAccount();
      const hubWindow = await app.start("stock", { openIdProvider: "google", keys: [EMAIL] });
      await closing(hubWindow, pickAccount(hubWindow, other.account));
      assert.deepEqual((await app.received()).values, { [EMAIL]: other.email });
    });
  });
}

test("a passkey signs in with a clock that is a day slow, and the page goes on once the clock is put right", async (t) => {
  const visitor = await world.visit(t);
  await setClock(visitor, -24 * 60);
  const page = await visitor.open(world.hub.url);
  await button(page, "Create an account with a passkey").click();
  await button(page, "Sign out").click();
  await button(page, "Sign in with a passkey").click();
  await heading(page, "Overview").waitFor();

  await setClock(visitor, 0);
  await goTo(page, "Sign-in", "Ways to sign in");
  await visitor.passkeys.clear(page);
  await button(page, "Add a passkey").click();
  await submit(page, "Continue");
  await sees(page.getByRole("status"), "The passkey is added.");
});

test("the hub's clock says whether a sign-in is recent enough to add a passkey", async (t) => {
  const visitor = await world.visit(t);
  await setClock(visitor, 10);
  const page = await visitor.open(`${world.hub.url}/#/sign-in`);
  await signInWithGoogle(visitor, page, world.newAccount().account);
  await button(page, "Add a passkey").click();
  await submit(page, "Continue");
  assert.equal(visitor.passkeys.credentials.size, 1);

  // The replica alone, which leaves the device 10 minutes slow. No test can follow this one.
  await world.replica.advance(6 * MINUTE);
  await setClock(visitor, -4);
  await visitor.passkeys.clear(page);
  await button(page, "Add a passkey").click();
  await button(page, "Continue").click();
  await sees(dialog(page), "needs a sign-in from the last few minutes");
  assert.equal(visitor.passkeys.credentials.size, 1, "no passkey is made that the hub would refuse");
});
