import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { Principal } from "@icp-sdk/core/principal";
import { listen } from "../world/http.ts";
import { getLocal, Hub, ok, Provider, ROOT, StandIn } from "../world/index.ts";

const VERIFIED =
  /verified:\n +principal +([a-z0-9]{5}-){10}[a-z0-9]{3}\n +email +alice@example\.com\n +name +Alice Example\n/;

function scratch(t) {
  const folder = mkdtempSync(join(tmpdir(), "demo-test-"));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** In a process group of its own, as a terminal starts it. */
function demo(t, args, { dir = scratch(t), root = ROOT } = {}) {
  const temp = scratch(t);
  const env = { ...process.env, TMPDIR: temp, TSX_DISABLE_CACHE: "1" };
  const child = spawn(join(root, "scripts/demo"), ["--dir", dir, ...args], { detached: true, cwd: temp, env });
  const pid = child.pid as number;
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const exited = once(child, "close").then(([code]) => ({ code, output }));
  t.after(() => group(pid).map((member) => process.kill(member.pid, "SIGKILL")));
  const file = join(dir, "demo.json");
  const waitFor = (check) => until(() => check() || (child.exitCode !== null && assert.fail(output)));
  return {
    pid,
    dir,
    file,
    exited,
    waitFor,
    async facts() {
      await waitFor(() => existsSync(file) && readFileSync(file, "utf8").includes(`"pid": ${pid}`));
      return JSON.parse(readFileSync(file, "utf8"));
    },
    async assertNothingLeft() {
      await until(() => group(pid).length === 0, 5_000).catch(() => assert.deepEqual(group(pid), []));
      assert.ok(!existsSync(file), "demo.json is still there");
      assert.deepEqual(
        readdirSync(temp).filter((name) => name.startsWith("attribute-hub-")),
        [],
      );
    },
  };
}

/** The live processes of a group. */
function group(id) {
  return readdirSync("/proc").flatMap((pid) => {
    try {
      const [, name, state, leader] = /\((.*)\) (\S) \d+ (\d+)/.exec(readFileSync(`/proc/${pid}/stat`, "utf8")) ?? [];
      return Number(leader) === id && state !== "Z" ? [{ pid: Number(pid), name }] : [];
    } catch {
      return [];
    }
  });
}

async function until(check, patienceMs = 120_000) {
  for (const start = Date.now(); !check(); await sleep(25))
    assert.ok(Date.now() - start < patienceMs, `never: ${check}`);
}

test("--once prints the principal, email and name that the example canister verified", async (t) => {
  const run = demo(t, ["--once", "--no-build"]);
  const { code, output } = await run.exited;
  assert.equal(code, 0, output);
  assert.match(output, VERIFIED);
  await run.assertNothingLeft();
});

test("the demo serves what demo.json names, its admin can set a provider, and Ctrl-C leaves nothing", async (t) => {
  const dir = scratch(t);
  writeFileSync(join(dir, "demo.json"), `{ "pid": ${process.pid}, "note": "left by a demo that was killed" }`);
  const run = demo(t, ["--no-build"], { dir });
  const facts = await run.facts();
  assert.equal(statSync(run.file).mode & 0o077, 0);
  for (const url of [facts.hub_url, facts.app_url, facts.provider_url, ...Object.values(facts.links)]) {
    assert.match(await (await getLocal(url)).text(), /<title>/, url);
  }

  const network = { url: facts.replica_url, rootKey: new Uint8Array(Buffer.from(facts.root_key_hex, "hex")) };
  const admin = Ed25519KeyIdentity.generate(new Uint8Array(Buffer.from(facts.admin_seed_hex, "hex")));
  const hub = new Hub(network, Principal.fromText(facts.hub_canister_id), facts.hub_url, admin);
  const provider = await Provider.start({ issuer: "https://id.example", name: "Other" }, `${hub.url}/callback`);
  t.after(provider.stop);
  assert.equal(ok(await hub.admin.set_provider(provider.config)).key_ids.length, 1);
  assert.equal(ok(await hub.admin.get_settings()).admins.length, 1);
  assert.equal(ok(await (await hub.signIn(provider, "bob")).actor.get_me()).is_admin, false);

  const second = await demo(t, ["--no-build"], { dir }).exited;
  assert.equal(second.code, 1);
  assert.match(second.output, new RegExp(`running already, as process ${run.pid}`));

  process.kill(-run.pid, "SIGINT");
  const { code, output } = await run.exited;
  assert.equal(code, 0, output);
  assert.doesNotMatch(output, /error|trap/i);
  await run.assertNothingLeft();
});

test("--network deploys to the user's network, and SIGTERM ends the demo but not that network", async (t) => {
  const network = await StandIn.start();
  t.after(network.stop);
  const run = demo(t, ["--no-build", `--network=${network.url}`]);
  const facts = await run.facts();
  assert.equal(facts.replica_url, network.url);
  process.kill(run.pid, "SIGTERM");
  assert.match((await run.exited).output, VERIFIED);
  await run.assertNothingLeft();
  assert.ok((await network.updateCalls(Principal.fromText(facts.hub_canister_id))).includes("sign_in_openid"));
});

test("a replica that dies during the deployment ends the demo with the cause, and leaves nothing", async (t) => {
  const run = demo(t, ["--no-build"]);
  await run.waitFor(() => group(run.pid).some(({ name }) => name === "icp"));
  for (const { pid, name } of group(run.pid)) if (name === "stand-in") process.kill(pid, "SIGKILL");
  const { code, output } = await run.exited;
  assert.equal(code, 1);
  assert.match(output, /error: the stand-in replica has ended/);
  await run.assertNothingLeft();
});

test("SIGTERM during the build ends the compiler too, and a failed build ends the demo", async (t) => {
  const root = scratch(t);
  cpSync(join(ROOT, "scripts"), join(root, "scripts"), { recursive: true });
  mkdirSync(join(root, "node_modules/.bin"), { recursive: true });
  writeFileSync(join(root, "node_modules/.package-lock.json"), "");
  writeFileSync(join(root, "node_modules/.bin/icp"), "", { mode: 0o700 });

  writeFileSync(join(root, "scripts/build"), "#!/bin/sh\nsleep 600\necho built\n");
  const slow = demo(t, [], { root });
  await slow.waitFor(() => group(slow.pid).some(({ name }) => name === "sleep"));
  process.kill(slow.pid, "SIGTERM");
  await slow.assertNothingLeft();

  writeFileSync(join(root, "scripts/build"), "#!/bin/sh\necho 'it does not compile' >&2\nexit 1\n");
  const { code, output } = await demo(t, [], { root }).exited;
  assert.equal(code, 1);
  assert.match(output, /it does not compile\nerror: the demo could not be prepared/);
});

test("--help lists the options, and a wrong one is named", async (t) => {
  const notAReplica = await listen((_, response) => response.writeHead(404).end());
  t.after(notAReplica.stop);
  for (const [args, expectedCode, expected] of [
    [["--help"], 0, /--once.*--network URL/s],
    [["--onse"], 1, /no option '--onse'/],
    [["--network"], 1, /--network needs a value/],
    [["--network", "two words"], 1, /a network on this machine/],
    [["--no-build", "--network", `127.0.0.1:${notAReplica.port}`], 1, /no Internet Computer network answers at/],
  ] as const) {
    const { code, output } = await demo(t, args).exited;
    assert.equal(code, expectedCode, output);
    assert.match(output, expected);
  }
});
