// Logs that are written here from docs/formats.md, under a root key of the test's own.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { Cbor, reconstruct } from "@icp-sdk/core/agent";
import { lebEncode } from "@icp-sdk/core/candid";
import { Principal } from "@icp-sdk/core/principal";
import { bls12_381 } from "@noble/curves/bls12-381";
import { verifyAdminLog } from "../../src/client/src/verify/index.js";

const MINUTE = 60_000_000_000n;
const NOW = 30_000_000n * MINUTE;
const [HUB, ADMIN] = ["rno2w-sqaaa-aaaaa-aaacq-cai", "rrkah-fqaaa-aaaaa-aaaaq-cai"];
const DER = "308182301d060d2b0601040182dc7c0503010201060c2b0601040182dc7c05030201036100";
const bls = bls12_381.shortSignatures;
const secret = (byte) => new Uint8Array(32).fill(byte);
const issuer = { canisterId: HUB, rootKey: DER + bls.getPublicKey(secret(1)).toHex() };

const bytes = (text) => new TextEncoder().encode(text);
const sha256 = (line) => createHash("sha256").update(line).digest("hex");
const labeled = (label, below) => [2, typeof label === "string" ? bytes(label) : label, below];
const PRUNED = [4, new Uint8Array(32)];

/** Chains an entry for each change, with these members replaced. The newest comes first. */
function logOf(...changes) {
  const lines = [];
  for (const [index, change] of changes.entries()) {
    const previous = index === 0 ? null : sha256(lines[0]);
    const at = `${NOW - 10n * MINUTE + BigInt(index)}`;
    lines.unshift(JSON.stringify({ index, at, by: ADMIN, action: "set", details: {}, previous, ...change }));
  }
  return lines;
}

const witnessOf = (line) => [1, labeled("admin_log", [3, new Uint8Array(Buffer.from(sha256(line), "hex"))]), PRUNED];

async function certify(witness, { time = NOW, key = 1, canister = HUB } = {}) {
  const data = labeled("certified_data", [3, await reconstruct(witness)]);
  const state = labeled("canister", labeled(Principal.fromText(canister).toUint8Array(), data));
  const tree = [1, state, time === null ? PRUNED : labeled("time", [3, lebEncode(time)])];
  const message = Buffer.concat([bytes("\x0dic-state-root"), await reconstruct(tree)]);
  const signature = bls.sign(bls.hash(message), secret(key)).toBytes();
  return { certificate: [Cbor.encode({ tree, signature })], witness: Cbor.encode(witness) };
}

/** Gives the lines two at a time. */
function node(lines, certified) {
  return async ({ cursor: [from = 0n] }) => {
    const end = Number(from) + 2;
    return { Ok: { entries: lines.slice(end - 2, end), next: end < lines.length ? [BigInt(end)] : [], ...certified } };
  };
}

const honest = async (lines, network = {}) => node(lines, await certify(witnessOf(lines[0]), network));
const check = async (fetchPage, options = {}) => verifyAdminLog(issuer, await fetchPage, { now: NOW, ...options });
const refused = (outcome, code, message = /./) => assert.rejects(outcome, { name: "AdminLogError", code, message });

const LOG = logOf({}, {}, {}, {}, { action: "set_issuer", details: { label: "Zoë 李" }, later: true });
const CERTIFIED = await certify(witnessOf(LOG[0]));

test("a certified log gives all its entries, the newest first", async (t) => {
  t.mock.method(Date, "now", () => Number((NOW + MINUTE) / 1_000_000n));
  const { entries, certifiedAt } = await verifyAdminLog(issuer, node(LOG, CERTIFIED));
  assert.deepEqual([entries.map(({ index }) => index), certifiedAt], [[4, 3, 2, 1, 0], NOW]);
  assert.deepEqual(entries[0], {
    index: 4,
    at: NOW - 10n * MINUTE + 4n,
    by: Principal.fromText(ADMIN),
    action: "set_issuer",
    details: { label: "Zoë 李" },
    previous: sha256(LOG[1]),
    hash: sha256(LOG[0]),
  });
});

test("the log may grow while it is read", async () => {
  const grown = node(LOG, await certify(witnessOf("a newer entry")));
  const { entries } = await check((request) => (request.cursor.length ? grown : node(LOG, CERTIFIED))(request));
  assert.equal(entries.length, 5);
});

test("a log is refused unless this network certified it for this hub", async () => {
  await refused(check(honest(LOG, { key: 2 })), "NotCertified");
  await refused(check(honest(LOG, { canister: ADMIN })), "NotCertified");
  await refused(check(honest(LOG, { time: null })), "NotCertified", /no time/);
  await refused(check(node(LOG, { ...CERTIFIED, certificate: [] })), "NotCertified", /as a query/);
  await refused(check(node(LOG, { ...CERTIFIED, certificate: [bytes("x")] })), "NotCertified");
  const shorter = LOG.slice(1);
  await refused(check(node(shorter, { ...CERTIFIED, witness: Cbor.encode(witnessOf(shorter[0])) })), "NotCertified");
});

test("an empty log is certified as 32 zero bytes", async () => {
  const empty = await certify(labeled("admin_log", [3, new Uint8Array(32)]));
  assert.deepEqual((await check(node([], empty))).entries, []);
  await refused(check(node(LOG, empty)), "BrokenChain");
  await refused(check(node([], empty), { seen: { index: 0, hash: sha256(LOG[4]) } }), "EntryGone");
});

test("a node cannot pass the log off as empty", async () => {
  await refused(check(node([], CERTIFIED)), "BrokenChain");
  const hidden = [4, await reconstruct(witnessOf(LOG[0]))];
  await refused(check(node([], { ...CERTIFIED, witness: Cbor.encode(hidden) })), "NotCertified", /admin_log/);
});

test("a certificate lasts 5 minutes, and may be 2 minutes ahead", async () => {
  const at = (now, options = {}) => check(node(LOG, CERTIFIED), { now, ...options });
  await at(NOW + 5n * MINUTE);
  await refused(at(NOW + 5n * MINUTE + 1n), "NotFresh");
  await at(NOW - 2n * MINUTE);
  await refused(at(NOW - 2n * MINUTE - 1n), "NotFresh");
  await at(NOW + 60n * MINUTE, { maxAgeMs: 3_600_000 });
});

test("no entry can be changed, left out or repeated", async () => {
  for (const [at, line] of LOG.entries()) {
    for (const instead of [[line.replace(ADMIN, HUB)], [], [line, line]]) {
      await refused(check(node(LOG.toSpliced(at, 1, ...instead), CERTIFIED)), "BrokenChain");
    }
  }
});

test("the indexes count down to 0, which follows nothing", async () => {
  for (const changes of [[{}, { index: 2 }], [{}, { index: 0 }], [{ index: 1 }], [{ previous: sha256("earlier") }]]) {
    await refused(check(honest(logOf(...changes))), "BrokenChain");
  }
});

test("a watcher is told when an entry that it saw is gone or replaced", async () => {
  const { entries } = await check(node(LOG, CERTIFIED));
  for (const { index, hash } of [entries[0], entries[4]]) await check(node(LOG, CERTIFIED), { seen: { index, hash } });
  await refused(check(honest(LOG.slice(1)), { seen: entries[0] }), "EntryGone", /ends before entry 4/);
  const regrown = logOf({}, {}, {}, {}, {}, {});
  await refused(check(honest(regrown), { seen: entries[0] }), "EntryGone", /entry 4 is now another/);
  await check(honest(regrown), { seen: entries[1] });
});

test("a node that lags behind the seen entry is not taken for a restore", async () => {
  const seen = { index: 5, hash: sha256("a newer entry"), at: NOW + 1n };
  await refused(check(node(LOG, CERTIFIED), { seen }), "NotFresh");
});

test("a malformed entry is refused, and the error names the member", async () => {
  const faults = [
    { index: -1 },
    { at: 5 },
    { at: "" },
    { by: "x" },
    { action: 1 },
    { details: [] },
    { previous: "AB" },
  ];
  for (const fault of faults) {
    await refused(check(honest(logOf(fault))), "Malformed", new RegExp(`\`${Object.keys(fault)}\``));
  }
  for (const line of ["{", "null"]) await refused(check(honest([line])), "Malformed");
});

test("a refusal, a reply that is no page and an endless run of empty pages each end the check", async () => {
  await refused(
    check(async () => ({ Err: { message: "Not now." } })),
    "HubRefused",
    /Not now/,
  );
  const page = { entries: LOG, next: [], ...CERTIFIED };
  const faults = [{ entries: [1] }, { next: undefined }, { witness: bytes("x") }, { entries: [], next: [0n] }];
  for (const reply of [undefined, page, ...faults.map((fault) => ({ Ok: { ...page, ...fault } }))]) {
    await refused(
      check(async () => reply),
      "Malformed",
    );
  }
  await refused(
    check(async () => ({ Ok: { ...page, next: [0n] } })),
    "BrokenChain",
  );
});

test("a mistyped setting is refused rather than ignored", async () => {
  const [fetchPage, hash] = [node(LOG, CERTIFIED), sha256(LOG[0])];
  for (const options of [
    { sen: { index: 4, hash } },
    { seen: null },
    { seen: { index: "4", hash } },
    { seen: { index: 4, hash: hash.toUpperCase() } },
    { seen: { index: 4, hash, at: "1" } },
    { maxAgeMs: -1 },
    { now: Date.now() },
  ]) {
    await refused(check(fetchPage, options), "InvalidConfig");
  }
  await refused(verifyAdminLog({ ...issuer, rootKey: "00" }, fetchPage), "InvalidConfig");
  await refused(verifyAdminLog(issuer, undefined), "InvalidConfig");
});
