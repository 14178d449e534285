// A device that is four times slower, and the worker that checks certificates for it.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { Cbor } from "@icp-sdk/core/agent";
import type { Page, Route } from "playwright-core";
import { GOOGLE_SCOPE, meet } from "../browser/test-app.ts";
import { button, closing } from "../browser/window.ts";
import { pickAccount, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());

const EMAIL = `${GOOGLE_SCOPE}:email`;
const ONE_CLICK = { openIdProvider: "google", keys: [EMAIL] };
const WORKER = "**/bls-worker-*.js";

/** It lasts through the window's later pages. Chromium slows a page's own thread, and not its workers. */
async function slowDown(page: Page): Promise<void> {
  const session = await page.context().newCDPSession(page);
  await session.send("Emulation.setCPUThrottlingRate", { rate: 4 });
}

/** Gives a certificate a signature that is a point of the curve, but made for something else. */
async function forgeCertificate(route: Route): Promise<void> {
  const url = new URL(route.request().url());
  const response = await route.fetch({ url: new URL(url.pathname, world.replica.url).href });
  const reply = Cbor.decode<{ certificate: Uint8Array }>(new Uint8Array(await response.body()));
  const certificate = Cbor.decode<{ signature: Uint8Array }>(reply.certificate);
  // This bit picks the point's negative.
  certificate.signature[0] ^= 0x20;
  const body = Cbor.encode({ ...reply, certificate: Cbor.encode(certificate) });
  await route.fulfill({ response, body: Buffer.from(body) });
}

test("with the CPU slowed four times, 1-click with the stock client succeeds 20 times in 20", async (t) => {
  const { app } = await meet(world, t);
  await slowDown(app.page);
  const failures: string[] = [];
  for (let round = 1; round <= 20; round++) {
    const { account, email } = world.newAccount();
    const hubWindow = await app.start("stock", ONE_CLICK);
    await slowDown(hubWindow);
    await closing(hubWindow, pickAccount(hubWindow, account));
    const { error } = await app.outcome();
    if (error) failures.push(`${round}: ${error.message}`);
    else assert.deepEqual((await app.received()).values, { [EMAIL]: email });
    if (!hubWindow.isClosed()) await hubWindow.waitForEvent("close");
  }
  assert.deepEqual(failures, []);
});

test("the stock client stays on the line for as long as the worker takes over a certificate", async (t) => {
  const { visitor, app, account, email } = await meet(world, t);
  const hubWindow = await app.start("stock", ONE_CLICK);
  await button(hubWindow, "Cancel").and(hubWindow.locator("[name]")).waitFor();
  let release = (): void => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  await visitor.context.route(WORKER, (route) => released.then(() => route.continue()));
  const answered = visitor.context.waitForEvent("response", (response) => response.url().endsWith("/call"));
  await pickAccount(hubWindow, account);
  await answered;
  // The client hangs up after 2 seconds of silence.
  await setTimeout(3000);
  assert.equal(await app.isSettled(), false);
  release();
  assert.deepEqual((await app.received()).values, { [EMAIL]: email });
});

test("a forged certificate is refused, with the nodes' keys and with an update's reply", async (t) => {
  const visitor = await world.visit(t);
  const refusal = (page: Page) => page.getByRole("alert").filter({ hasText: "could not be confirmed" }).waitFor();
  await visitor.context.route("**/read_state", forgeCertificate);
  const page = await visitor.open(world.hub.url);
  await refusal(page);
  await visitor.context.unrouteAll({ behavior: "wait" });

  await button(page, "Try again").click();
  await button(page, "Create an account with a passkey").waitFor();
  await visitor.context.route("**/call", forgeCertificate);
  await button(page, "Create an account with a passkey").click();
  await refusal(page);
});

test("nothing is believed while the worker cannot be loaded, and trying again loads it", async (t) => {
  const visitor = await world.visit(t);
  await visitor.context.route(WORKER, (route) => route.abort());
  const page = await visitor.open(world.hub.url);
  await page.getByRole("alert").filter({ hasText: "could not be confirmed" }).waitFor();
  await visitor.context.unrouteAll();
  await button(page, "Try again").click();
  await button(page, "Continue with Google").waitFor();
});
