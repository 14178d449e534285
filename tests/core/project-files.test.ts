import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { Principal } from "@icp-sdk/core/principal";
import { Ajv } from "ajv";
import { parse } from "yaml";
import { type _SERVICE, idlFactory } from "../../build/bindings/backend.did.ts";
import { IcpProject } from "../demo/icp.ts";
import { actorOn, GOOGLE, getLocal, Hub, ok, Provider, ROOT, StandIn } from "../world/index.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const dfx = JSON.parse(read("dfx.json"));
const vectors = process.env.OUTSIDE_VECTORS;

/** The fenced blocks of a page. */
function samples(page) {
  const blocks = read(page).matchAll(/```(\w*)\n(.*?)```/gs);
  return [...blocks].map(([, language, code]) => ({ language, code }));
}

/** Runs the guide's command that starts so, on the local network, with its blanks filled in. */
function runFrom(guide, icp, start, blanks) {
  const commands = guide.flatMap(({ code }) => code.split(/^(?=icp|dfx)/m));
  const command = commands.find((line) => line.startsWith(start)) ?? assert.fail(`the guide has no ${start}`);
  const filled = command.replace(" -e ic", "").replace(/<[^>]+>/g, (blank) => blanks[blank]);
  const [, ...words] = filled.match(/'[^']*'|[^\s\\]+/g);
  return icp.run(...words.map((word) => word.replace(/^'|'$/g, "")));
}

test("dfx.json fits dfx's schema", { skip: !vectors && "skipped: OUTSIDE_VECTORS is not set" }, () => {
  const schema = JSON.parse(readFileSync(join(vectors as string, "dfx-json-schema.json"), "utf8"));
  const validate = new Ajv({ strict: false, validateFormats: false, allErrors: true }).compile(schema);
  assert.ok(validate(dfx), JSON.stringify(validate.errors));
  assert.ok(!validate({ canisters: { hub: { ...dfx.canisters.hub, wasm: 1 } } }));
});

test("dfx.json and icp.yaml build the same canisters through scripts/build", () => {
  const { canisters } = parse(read("icp.yaml"));
  assert.deepEqual(
    canisters.map(({ name }) => name),
    Object.keys(dfx.canisters),
  );
  for (const { name, build } of canisters) {
    const { build: command, wasm, candid } = dfx.canisters[name];
    assert.equal(command, `scripts/build ${name}`);
    assert.deepEqual(build.steps[0].commands, [command, `cp ${wasm} "$ICP_WASM_OUTPUT_PATH"`]);
    for (const path of [wasm, candid]) assert.ok(existsSync(join(ROOT, path)), path);
  }
});

test("the quickstart's commands put a backend on the demo's network", async (t) => {
  const replica = await StandIn.start();
  const icp = new IcpProject(replica.url);
  t.after(() => Promise.all([icp.stop(), replica.stop()]));
  const guide = samples("docs/quickstart.md");
  const blanks = { "<replica_url>": replica.url, "<hub_canister_id>": "rrkah-fqaaa-aaaaa-aaaaq-cai" };
  const id = (await runFrom(guide, icp, "icp canister create", blanks)).trim();
  await runFrom(guide, icp, "icp canister install", { ...blanks, "<canister id>": id });
  const { hub, origin } = await actorOn<_SERVICE>(replica, idlFactory, Principal.fromText(id)).get_config();
  assert.deepEqual([hub[0]?.toText(), origin[0]], [blanks["<hub_canister_id>"], "http://localhost:5173"]);
});

test("after `icp deploy` with its default identity, an admin's call is answered with the one command that names an admin", async (t) => {
  const replica = await StandIn.start();
  const icp = new IcpProject(replica.url);
  t.after(() => Promise.all([icp.stop(), replica.stop()]));
  await icp.run("deploy", "hub");
  const refusal = await icp.run("canister", "call", "hub", "restart_jobs", "()").then(assert.fail, String);
  const [command] = /icp deploy hub --args '.*?'/.exec(refusal.replaceAll("\\", "")) ?? assert.fail(refusal);
  assert.ok(read("docs/deploying.md").includes(command));

  const admin = Ed25519KeyIdentity.generate();
  await runFrom([{ code: command }], icp, "icp deploy", { "<admin id>": admin.getPrincipal().toText() });
  ok(await new Hub(replica, await icp.canisterId("hub"), "", admin).admin.restart_jobs());
});

test("the icp CLI installs the hub with the guide's argument, and an upgrade as the guide says keeps it", async (t) => {
  const replica = await StandIn.start();
  const google = await Provider.start(GOOGLE, "http://127.0.0.1/callback");
  const other = await Provider.start(
    { issuer: "https://sso.example.org", name: "Example" },
    "http://127.0.0.1/callback",
  );
  const icp = new IcpProject(replica.url);
  t.after(() => Promise.all([icp.stop(), google.stop(), other.stop(), replica.stop()]));
  // Every outcall of the hub goes to one of the two.
  await replica.mapUrl("https://", `${google.url}/`);
  await replica.mapUrl("https://sso.example.org", other.url);
  await replica.mapUrl("https://www.googleapis.com/oauth2/v3/certs", `${google.url}/jwks`);
  const seed = new Uint8Array(randomBytes(32));
  await icp.useIdentity(seed);

  const guide = samples("docs/deploying.md");
  writeFileSync(join(icp.folder, "hub.args"), guide.find(({ language }) => language === "candid")?.code ?? "");
  const somebody = Ed25519KeyIdentity.generate().getPrincipal().toText();
  const run = (start) => runFrom(guide, icp, start, { "<admin id>": somebody, "<mailer principal>": somebody });

  await run("icp deploy hub -e ic --args-file hub.args");
  assert.equal(readFileSync(join(icp.folder, "asked-to-build"), "utf8"), "hub\n");
  const id = await icp.canisterId("hub");
  const hub = new Hub(
    replica,
    id,
    `http://${id}.localhost:${new URL(replica.url).port}`,
    Ed25519KeyIdentity.generate(seed),
  );
  await replica.idle();
  await run("icp canister call hub set_provider");
  await run("icp canister call hub update_settings");
  await run("icp canister call hub switch_off");
  assert.equal(ok(await hub.admin.get_workload()).caps.mails, 0n);
  for (const method of ["get_workload", "set_daily_caps", "restart_jobs"]) await run(`icp canister call hub ${method}`);
  assert.equal(ok(await hub.admin.get_workload()).caps.mails, 2000n);
  const state = async () => ({
    providers: (await hub.admin.list_providers()).map(({ name, key_ids }) => [name, key_ids.length]).sort(),
    mailer: ok(await hub.admin.get_settings()).mailer[0]?.url,
    domains: (await (await getLocal(`${hub.url}/.well-known/ic-domains`)).text()).trim(),
  });
  const expected = {
    providers: [
      ["Example", 1],
      ["Google", 1],
    ],
    mailer: "https://mail.example.org",
    domains: "id.example.org",
  };
  assert.deepEqual(await state(), expected);

  await run("icp canister stop hub");
  await run("icp deploy hub -e ic --mode upgrade");
  await run("icp canister start hub");
  assert.deepEqual(await state(), expected);
});
