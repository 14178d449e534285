import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { IC_ROOT_KEY } from "@icp-sdk/core/agent";
import { ED25519_TORSION_SUBGROUP, ed25519 } from "@noble/curves/ed25519";
import { Attributes } from "../../src/client/src/verify/attributes.js";
import { decodeBundle } from "../../src/client/src/verify/bundle.js";
import { inDomain } from "../../src/client/src/verify/bytes.js";
import { blsKey } from "../../src/client/src/verify/certificate.js";
import { VerifyError } from "../../src/client/src/verify/index.js";
import { Signatures } from "../../src/client/src/verify/signatures.js";

const folder = process.env.OUTSIDE_VECTORS;
const skip = !folder && "OUTSIDE_VECTORS is not set";
const outside = (file) => JSON.parse(readFileSync(join(folder, file), "utf8"));
const hex = (text) => Uint8Array.from(Buffer.from(text, "hex"));
const under = (rootKey) => new Signatures({ rootKey: blsKey(hex(rootKey)), now: 0n });

test("mainnet signatures lack only the subnet type", { skip }, async () => {
  const { vectors } = outside("mainnet-canister-signatures.json");
  assert.equal(vectors.length, 4);
  for (const { public_key_der_hex: key, signed_message_hex: message, signature_cbor_hex: signature } of vectors) {
    const check = (bytes) => under(IC_ROOT_KEY).verify(hex(key), hex(message), bytes);
    await assert.rejects(check(hex(signature)), { code: "SubnetTypeMissing" });
    // The subnet's signature comes first, then the root's.
    for (const [find, code] of [
      ["indexOf", "BadSignature"],
      ["lastIndexOf", "WrongRootKey"],
    ]) {
      const changed = hex(signature);
      changed[Buffer.from(changed)[find]("signatureX0") + 30] ^= 1;
      await assert.rejects(check(changed), { code });
    }
  }
});

test("an Ed25519 signature that holds only if torsion is ignored is refused", async () => {
  const { BASE, ZERO, Fn } = ed25519.Point;
  const [message, secret] = [hex("01"), 5n];
  const check = (key, r, nonce) => {
    const hash = createHash("sha512").update(r.toBytes()).update(key.toBytes()).update(message).digest();
    const s = Fn.create(nonce + BigInt(`0x${hash.reverse().toString("hex")}`) * secret);
    const signature = hex(r.toHex() + Buffer.from(hex(s.toString(16).padStart(64, "0")).reverse()).toString("hex"));
    return under(IC_ROOT_KEY).verify(hex(`302a300506032b6570032100${key.toHex()}`), message, signature);
  };
  const [key, torsion] = [BASE.multiply(secret), ed25519.Point.fromHex(ED25519_TORSION_SUBGROUP[1])];
  await check(key, BASE, 1n);
  await assert.rejects(check(key, ZERO, 0n), { code: "BadSignature" });
  await assert.rejects(check(key, BASE.add(torsion), 1n), { code: "BadSignature" });
});

// They come with no delegation chain, so they are checked one layer below `verify`.
test("bundles from Internet Identity pass", { skip }, async () => {
  const file = outside("ii-attribute-bundles.json");
  assert.equal(file.vectors.length, 10);
  for (const vector of file.vectors) {
    const [key, data] = [hex(file.canister_sig_pk_hex), hex(vector.message_hex)];
    await under(file.root_key_hex).verify(key, inDomain("ic-sender-info", data), hex(vector.certificate_cbor_hex));
    const bundle = decodeBundle(data);
    const attributes = new Attributes(bundle.values.map(([key, value]) => ({ key, value, evidence: [] })));
    assert.equal(bundle.origin, file.origin);
    for (const name of ["email", "name"]) {
      assert.equal(attributes.get(name), vector.icrc3_value.includes(`${name}": Text`) ? file[name] : undefined);
    }
  }
});

const { issuer, cases } = JSON.parse(
  readFileSync(new URL("../../src/verify/tests/cases.json", import.meta.url), "utf8"),
);
const step = (name) => cases.find((one) => one.name === name).steps[0];
const base64 = (text) => Uint8Array.from(Buffer.from(text, "base64"));

/** The same damage in every run: a few random bytes put in at a random place. */
function damaged(bytes, round, replacing) {
  const random = createHash("sha256").update(String(round)).digest();
  const [at, added] = [random.readUInt32BE() % bytes.length, random.subarray(8, 9 + (random[4] % 12))];
  return Uint8Array.of(...bytes.subarray(0, at), ...added, ...bytes.subarray(at + (replacing ? added.length : 0)));
}

test("a damaged signature or certificate is refused with a typed error", async () => {
  const { chain, certified } = step("a subnet with sharded ranges may sign");
  const message = inDomain("ic-sender-info", base64(certified.bundle.data));
  const signature = base64(certified.bundle.signature);
  const check = (bytes) => under(issuer.rootKey).verify(hex(chain.publicKey), message, bytes);
  for (let round = 0; round < 200; round++) {
    const bytes = damaged(signature, round, round % 2);
    if (Buffer.compare(bytes, signature) !== 0) await assert.rejects(check(bytes), VerifyError);
  }
  await check(signature);
});

test("a damaged bundle is read or refused as malformed", () => {
  const data = base64(step("an assertion signed by Ed25519(7) is checked").certified.bundle.data);
  const outcomes = new Set();
  for (let round = 0; round < 5000; round++) {
    try {
      outcomes.add(typeof decodeBundle(damaged(data, round, round % 2)).origin);
    } catch (error) {
      outcomes.add(error.code);
    }
  }
  assert.deepEqual([...outcomes].sort(), ["Malformed", "string"]);
});
