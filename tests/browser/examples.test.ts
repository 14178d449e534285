import assert from "node:assert/strict";
import { after, test } from "node:test";
import { startApp, startMotokoApp, startNodeApp } from "../world/examples.ts";
import { inspect, ok, pickAccount, World } from "../world/index.ts";
import { answer, approve, button, closing, signInWithGoogle } from "./window.ts";

const world = await World.start();
after(() => world.stop());
const rust = await startApp(world);

async function signIn(t, url, flow, account, consent = async (_hubWindow) => {}) {
  const visitor = await world.visit(t);
  const page = await visitor.open(url);
  const hubWindow = await visitor.popup(() =>
    button(page, flow === "regular" ? "Sign in" : "Sign in with Google").click(),
  );
  if (flow === "regular") {
    await signInWithGoogle(visitor, hubWindow, account);
    await consent(hubWindow);
    await approve(hubWindow);
  } else {
    await closing(hubWindow, pickAccount(hubWindow, account));
  }
  await page.locator("#problem:not(:empty), #status:has-text('Hello')").waitFor();
  assert.deepEqual(visitor.pageErrors, []);
  return page;
}

const shown = async (page) => (await page.locator("#status, #problem").allTextContents()).join("");

for (const [example, url] of [
  ["the Rust backend on the hub's client", rust.url],
  ["the Rust backend on the stock client", `${rust.origin}/stock.html`],
  ["the Motoko backend on the stock client", (await startMotokoApp(world)).url],
  ["the Node server", (await startNodeApp(world)).url],
]) {
  for (const flow of ["regular", "1-click"]) {
    test(`${example} greets with the verified email after the ${flow} flow`, async (t) => {
      const { account, name, email } = world.newAccount({ name: "Zoë <b>李</b>" });
      const page = await signIn(t, url, flow, account);
      assert.equal(await shown(page), `Hello, ${name}! Your verified email is ${email}.`);
      if (flow === "1-click") await inspect(page, `example-${example.replace(/\W+/g, "-")}`);
    });
  }
}

test("an account whose email is not verified is turned away with the reason", async (t) => {
  const page = await signIn(t, rust.url, "1-click", world.newAccount({ email_verified: false }).account);
  assert.match(await page.getByRole("alert").innerText(), /verified_email/);
});

test("the app shows its backend's record following a change, and erased when the app is removed", async (t) => {
  const { account } = world.newAccount();
  const page = await signIn(t, rust.url, "regular", account, async (hubWindow) => {
    await answer(hubWindow, { Name: "Before" });
    await hubWindow.getByRole("checkbox", { name: /Keep this app up to date/ }).check();
  });
  const record = page.locator("#record");
  await record.getByText("Before").waitFor();

  const { actor } = await world.signIn(account);
  const typed = ok(await actor.list_claims()).find(({ key }) => key === "self:name") ?? assert.fail("no typed name");
  ok(await actor.set_claim({ id: [typed.id], name: "name", value: { Text: "After" } }));
  await record.getByText("After").waitFor();

  ok(await actor.remove_connection({ origin: rust.origin }));
  await record.getByText("Erased").waitFor();
  assert.doesNotMatch(await record.innerText(), /After|@/);
});
