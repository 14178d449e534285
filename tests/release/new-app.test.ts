// The last step of `scripts/release --check`, which builds the app and names its folder in NEW_APP.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { IDL } from "@icp-sdk/core/candid";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { approve, button, signInWithGoogle } from "../browser/window.ts";
import { Canisters, GOOGLE, Hub, launchChromium, StandIn, Visitor } from "../world/index.ts";
import { Services } from "../world/services.ts";

const app = process.env.NEW_APP ?? assert.fail("NEW_APP is not set: run scripts/release --check");
const read = (name) => readFileSync(join(app, name));

async function deployReleasedHub(t) {
  const replica = await StandIn.start();
  t.after(() => replica.stop());
  const canisters = new Canisters(replica, Ed25519KeyIdentity.generate());
  const id = await canisters.deploy(read("release/hub.wasm.gz"), IDL.encode([IDL.Null], [null]));
  await replica.idle();
  const url = `http://${id}.localhost:${new URL(replica.url).port}`;
  const services = new Services(new Hub(replica, id, url, canisters.controller), canisters);
  t.after(() => services.stop());
  return services;
}

// In a plain Node of its own, so that no loader of this project helps the package along.
async function startServer(t) {
  const server = spawn(process.execPath, ["dist/server.js"], { cwd: app, stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(server, "exit");
  t.after(() => server.kill() && ended);
  for await (const origin of createInterface(server.stdout)) return origin;
  assert.fail("the app's server ended before it listened");
}

test("a new app on the released hub and the client's tarball", async (t) => {
  const services = await deployReleasedHub(t);
  const { hub, canisters } = services;
  const google = await services.addProvider(GOOGLE);
  const origin = await startServer(t);
  const browser = await launchChromium();
  t.after(() => browser.close());

  for (const source of ["crates", "git"]) {
    await t.test(`verifies an email on its server, and in its canister with the verifier from ${source}`, async () => {
      const arg = IDL.encode([IDL.Principal, IDL.Text], [hub.id, origin]);
      const backend = await canisters.deploy(read(`${source}.wasm`), arg);
      const network = { host: hub.network.url, rootKey: [...hub.network.rootKey] };
      const config = { hub: hub.url, hubId: hub.id.toText(), backend: backend.toText(), ...network };
      writeFileSync(join(app, "config.json"), JSON.stringify(config));
      const email = `${source}@example.com`;
      google.accounts.set(source, { name: "New User", email, email_verified: true });

      const visitor = await Visitor.start(browser);
      const page = await visitor.open(origin);
      const hubWindow = await visitor.popup(() => button(page, "Sign in").click());
      await signInWithGoogle(visitor, hubWindow, source);
      await approve(hubWindow);
      assert.equal(
        await page.locator("output:not(:empty)").innerText(),
        `The canister verified ${email}. The server verified ${email}.`,
      );
      assert.deepEqual(visitor.pageErrors, []);
      await visitor.close();
    });
  }
});
