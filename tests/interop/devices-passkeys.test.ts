// Password managers as they come, and passkeys that the hub does not get to hear of.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Cbor } from "@icp-sdk/core/agent";
import type { Page, Route } from "playwright-core";
import { dialog, heading, newPerson, openAs, sees, submit } from "../agent/panel.ts";
import { meet } from "../browser/test-app.ts";
import { button, closing } from "../browser/window.ts";
import { inspect, ok, type Visitor, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());

const CREATE = "Create an account with a passkey";
const SIGN_IN = "Sign in with a passkey";
const alert = (page: Page, text: string): Promise<void> => page.getByRole("alert").filter({ hasText: text }).waitFor();

const loseRequest = (route: Route): Promise<void> => route.abort();

async function loseAnswer(route: Route): Promise<void> {
  await route.fetch({ url: new URL(new URL(route.request().url()).pathname, world.replica.url).href });
  await route.abort();
}

/** Presses a button while updates do not get through. */
async function pressInVain(page: Page, name: string, lose: (route: Route) => Promise<void>): Promise<void> {
  await page.route("**/call", lose);
  await button(page, name).click();
  await alert(page, "Attribute Hub cannot be reached.");
  await page.unroute("**/call");
}

/** Runs in the page. It stands between the page and the authenticator, as a password manager's script does. */
function answerWithPlainArrays(): void {
  const plain = (buffer: ArrayBuffer | null): number[] | null => buffer && [...new Uint8Array(buffer)];
  const fields = ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"];
  for (const name of ["create", "get"]) {
    const real = navigator.credentials[name].bind(navigator.credentials);
    navigator.credentials[name] = async (options: object) => {
      const { id, type, rawId, response } = await real(options);
      const present = fields.filter((field) => field in response);
      const copy = Object.fromEntries(present.map((field) => [field, plain(response[field])]));
      return { id, type, rawId: plain(rawId), response: copy };
    };
  }
}

/** Records what the page signals, and lets the browser have it too. */
async function watchSignals(visitor: Visitor): Promise<void> {
  await visitor.context.addInitScript(`{
    const real = PublicKeyCredential.signalUnknownCredential.bind(PublicKeyCredential);
    window.signals = [];
    PublicKeyCredential.signalUnknownCredential = (options) => (signals.push(options), real(options));
  }`);
}

test("a password manager that returns plain arrays signs up and signs in", async (t) => {
  const { visitor, app } = await meet(world, t);
  await visitor.context.addInitScript(answerWithPlainArrays);
  const first = await app.start("hub");
  await closing(first, button(first, CREATE).click());
  const { principal } = await app.received();

  const second = await app.start("hub");
  await button(second, "Use another account").click();
  await closing(second, button(second, SIGN_IN).click());
  assert.equal((await app.received()).principal, principal);
});

for (const [what, lose] of Object.entries({ request: loseRequest, answer: loseAnswer })) {
  test(`when a sign-up's ${what} is lost, trying again uses the passkey that was made`, async (t) => {
    const { visitor, app } = await meet(world, t);
    const first = await app.start("hub");
    await pressInVain(first, CREATE, lose);
    await closing(first, button(first, CREATE).click());
    const { principal } = await app.received();
    assert.equal(visitor.passkeys.credentials.size, 1);

    const second = await app.start("hub");
    await button(second, "Use another account").click();
    await closing(second, button(second, SIGN_IN).click());
    assert.equal((await app.received()).principal, principal);
  });

  test(`when the ${what} for an added passkey is lost, trying again uses that passkey`, async (t) => {
    const person = await newPerson(world);
    const { visitor, page } = await openAs(world, t, person, "/#/sign-in");
    await button(page, "Add a passkey").click();
    await dialog(page).waitFor();
    await pressInVain(page, "Continue", lose);
    await submit(page, "Continue");
    await sees(page.getByRole("status"), "The passkey is added.");
    const { methods } = ok(await person.actor.get_me());
    const saved = methods.flatMap(({ kind: [kind] }) => kind.Passkey?.credential_id ?? []);
    assert.deepEqual(
      saved.map((id) => Buffer.from(id).toString("base64")),
      [...visitor.passkeys.credentials.keys()],
    );
  });
}

test("a passkey whose sign-up can still be finished is not signalled, and the page says how", async (t) => {
  const visitor = await world.visit(t);
  await watchSignals(visitor);
  const page = await visitor.open(world.hub.url);
  await pressInVain(page, CREATE, loseRequest);
  await button(page, SIGN_IN).click();
  await alert(page, `That passkey has no account yet. Choose “${CREATE}” to finish it.`);
  await inspect(page, "passkey-unfinished");
  assert.deepEqual(await page.evaluate("signals"), []);
  await button(page, CREATE).click();
  await heading(page, "Overview").waitFor();
  assert.equal(visitor.passkeys.credentials.size, 1);
});

test("once a passkey whose answer was lost has signed in, a new account gets a new passkey", async (t) => {
  const visitor = await world.visit(t);
  const page = await visitor.open(world.hub.url);
  await pressInVain(page, CREATE, loseAnswer);
  await button(page, SIGN_IN).click();
  await button(page, "Sign out").click();
  await button(page, CREATE).click();
  await heading(page, "Overview").waitFor();
  assert.equal(visitor.passkeys.credentials.size, 2);
});

test("an update whose answer is lost is not signed anew when it has expired meanwhile", async (t) => {
  const page = await (await world.visit(t)).open(world.hub.url);
  const sent = [];
  await pressInVain(page, CREATE, (route) =>
    sent.push(route.request().postDataBuffer().toString("hex")) === 1
      ? loseAnswer(route)
      : route.fulfill({ status: 400, body: "Invalid request expiry: it is in the past" }),
  );
  assert.deepEqual([sent.length > 1, new Set(sent).size], [true, 1]);
});

test("no account is made for a passkey that was deleted after the first try", async (t) => {
  const visitor = await world.visit(t);
  const page = await visitor.open(world.hub.url);
  await pressInVain(page, CREATE, loseRequest);
  await visitor.passkeys.clear(page);
  await world.replica.clearLog();
  await button(page, CREATE).click();
  await alert(page, "No passkey was used.");
  assert.deepEqual(await world.replica.updateCalls(world.hub.id), []);

  await button(page, CREATE).click();
  await button(page, "Sign out").click();
  await button(page, SIGN_IN).click();
  await heading(page, "Overview").waitFor();
});

test("an unknown passkey is signalled to the browser, but not on one node's word", async (t) => {
  const visitor = await world.visit(t);
  await watchSignals(visitor);
  const page = await visitor.open(world.hub.url);
  await pressInVain(page, CREATE, loseRequest);
  await page.reload();
  await pressInVain(page, SIGN_IN, loseRequest);
  const rejection = {
    status: "non_replicated_rejection",
    reject_code: 4,
    reject_message: "with message: No. (cause: UnknownMethod)",
  };
  await page.route("**/call", (route) =>
    route.fulfill({ contentType: "application/cbor", body: Buffer.from(Cbor.encode(rejection)) }),
  );
  await button(page, SIGN_IN).click();
  await alert(page, "Attribute Hub is not available right now.");
  await page.unroute("**/call");
  assert.deepEqual(await page.evaluate("signals"), []);

  await button(page, SIGN_IN).click();
  await alert(page, "That passkey does not belong to an account here.");
  const [id] = visitor.passkeys.credentials.keys();
  const credentialId = Buffer.from(id, "base64").toString("base64url");
  assert.deepEqual(await page.evaluate("signals"), [{ rpId: new URL(world.hub.url).hostname, credentialId }]);
  await button(page, SIGN_IN).click();
  await alert(page, "No passkey was used.");
});
