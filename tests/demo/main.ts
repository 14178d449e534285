// What scripts/demo runs once everything is built.

import { randomBytes } from "node:crypto";
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { HttpAgent } from "@icp-sdk/core/agent";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { Canisters, type Network, ok } from "../world/canisters.ts";
import * as examples from "../world/examples.ts";
import { getLocal } from "../world/http.ts";
import { Hub } from "../world/hub.ts";
import { GOOGLE, type Provider } from "../world/provider.ts";
import { Services } from "../world/services.ts";
import { StandIn } from "../world/stand-in.ts";
import { IcpProject } from "./icp.ts";
import { walkThrough } from "./walk-through.ts";

const { values: options } = parseArgs({
  options: { once: { type: "boolean" }, network: { type: "string" }, dir: { type: "string", default: ".demo" } },
});
const cleanups: (() => unknown)[] = [];
let isServing = false;
let isEnding = false;

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => end(isServing ? 0 : 130));
process.on("uncaughtException", fail);
run().catch(fail);

async function run(): Promise<void> {
  const network = options.network ? await joinNetwork(options.network) : await startStandIn();
  const seed = new Uint8Array(randomBytes(32));
  const admin = Ed25519KeyIdentity.generate(seed);

  step("Deploying the hub and the example canister with `icp deploy`");
  const icp = new IcpProject(network.url);
  cleanups.push(() => icp.stop());
  await icp.useIdentity(seed);
  if (options.network) {
    // A network from `icp network start` gives its anonymous identity cycles. If that fails, deploying says so.
    await icp.run("cycles", "transfer", "10t", `${admin.getPrincipal()}`, "--identity", "anonymous").catch(() => {});
  }
  await icp.run("deploy", "--yes");
  const hubId = await icp.canisterId("hub");
  const hub = new Hub(network, hubId, `http://${hubId}.localhost:${new URL(network.url).port || 80}`, admin);
  const services = new Services(hub, new Canisters(network, admin, hubId));
  cleanups.push(() => services.stop());

  step("Starting an OpenID provider as a stand-in for Google");
  const google = await services.addProvider({ ...GOOGLE, seedKeys: options.network !== undefined });
  const app = await examples.serveApp(services, await icp.canisterId("backend"));
  await walkThrough(hub, google, app);
  if (options.once) return end(0);

  step("Starting the other examples and the mailer");
  const links = await startTheRest(services, google, app);
  for (const [, url] of links) {
    const { status } = await getLocal(url);
    if (status !== 200) throw new Error(`${url} answers with status ${status}`);
  }
  console.log(
    `\nOpen these in Chrome or Firefox:\n${links.map(([what, url]) => `  ${what.padEnd(42)}${url}`).join("\n")}`,
  );
  console.log("\nCtrl-C stops the demo.");
  announce({
    replica_url: network.url,
    root_key_hex: Buffer.from(network.rootKey).toString("hex"),
    hub_canister_id: hubId.toText(),
    hub_url: hub.url,
    app_url: app.url,
    provider_url: google.url,
    admin_seed_hex: Buffer.from(seed).toString("hex"),
    backend_canister_id: app.id.toText(),
    links: Object.fromEntries(links),
    pid: process.pid,
  });
}

async function startStandIn(): Promise<Network> {
  step("Starting the stand-in replica");
  const standIn = await StandIn.start();
  cleanups.push(standIn.stop);
  standIn.ended.then(() => fail(new Error("the stand-in replica has ended")));
  return standIn;
}

async function joinNetwork(url: string): Promise<Network> {
  step(`Using the network at ${url}`);
  try {
    return { url, rootKey: await HttpAgent.createSync({ host: url, retryTimes: 0 }).fetchRootKey() };
  } catch {
    throw new Error(`no Internet Computer network answers at ${url}: start yours, or leave --network out`);
  }
}

async function startTheRest(services: Services, google: Provider, app: examples.App): Promise<[string, string][]> {
  const { hub } = services;
  const { inbox } = await services.addMailer();
  inbox.on("mail", ({ to, code }) => console.log(`Mail to ${to.join(", ")}: the code is ${code}`));
  const mailPage = services.own(await inbox.servePage());

  google.accounts.set("admin", { name: "Hub Admin", email: "admin@example.com", email_verified: true });
  const { admin_id } = ok(await (await hub.signIn(google, "admin")).actor.get_me());
  await hub.changeSettings({ admins: [[admin_id]] });

  return [
    ["Example app, Rust backend", app.url],
    ["The same on the stock client", `${app.origin}/stock.html`],
    ["Motoko backend", (await examples.startMotokoApp(services)).url],
    ["Node server", (await examples.startNodeApp(services)).url],
    ["Shop, which vouches for an address", (await examples.startShop(services)).url],
    ["Proof of residence, which fills itself", (await examples.startResidenceForm(services)).url],
    ["Age check", (await examples.startAgeCheck(services)).url],
    ["Your control panel", hub.url],
    ["Admin page (sign in as Hub Admin)", `${hub.url}/admin`],
    ["Mailed codes", `http://127.0.0.1:${mailPage.port}`],
  ];
}

/** Whoever waits for demo.json never sees half of it. It holds a secret key, so it is the user's alone. */
function announce(facts: object): void {
  if (isEnding) return;
  const path = join(options.dir, "demo.json");
  mkdirSync(options.dir, { recursive: true });
  writeFileSync(`${path}.new`, `${JSON.stringify(facts, null, 2)}\n`, { mode: 0o600 });
  renameSync(`${path}.new`, path);
  cleanups.push(() => rmSync(path, { force: true }));
  isServing = true;
}

function step(text: string): void {
  console.error(`==> ${text}`);
}

async function fail(error: Error): Promise<void> {
  // Ctrl-C reaches the child processes too, and their end can be noticed before the signal is.
  await sleep(100);
  if (!isEnding) console.error(`error: ${error.message}`);
  await end(1);
}

async function end(code: number): Promise<void> {
  if (isEnding) return;
  isEnding = true;
  await Promise.allSettled(cleanups.reverse().map(async (cleanup) => cleanup()));
  process.exit(code);
}
