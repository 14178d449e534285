import assert from "node:assert/strict";
import { pbkdf2Sync } from "node:crypto";
import { test } from "node:test";
import { coseKeyIn } from "../../src/web/src/protocol/authenticator/cose.ts";
import { newPhrase, phraseIdentity, readPhrase } from "../../src/web/src/protocol/authenticator/phrase.ts";

const WORDS = "legal winner thank year wave sausage worth useful legal winner thank yellow".split(" ");
const numbered = WORDS.map((word, index) => `${index + 1}. ${word}`);

for (const [how, typed] of Object.entries({
  "in capitals with stray spaces": `  ${WORDS.join("   ").toUpperCase()} `,
  "with commas and quotes": `“${WORDS.join(", ")}.”`,
  "from a Windows file": `\ufeff${WORDS.join("\r\n")}\r\n`,
  "with invisible characters": WORDS.join("\u00a0").replace("sausage", "sau\u00adsa\u200bge"),
  "in full-width letters": WORDS.join("\u3000").replace("wave", "ｗａｖｅ"),
  "as a numbered list": numbered.join("\n"),
  "as a numbered list in two columns": [0, 1, 2, 3, 4, 5]
    .map((row) => `${numbered[row]}\t${numbered[row + 6]}`)
    .join("\n"),
  "cut to four letters a word": WORDS.map((word) => word.slice(0, 4)).join(" "),
})) {
  test(`a recovery phrase is read ${how}`, () => assert.deepEqual(readPhrase(typed), WORDS));
}

test("a wrong recovery phrase is refused with its cause", () => {
  assert.throws(() => readPhrase(WORDS.slice(1).join(" ")), /has 12 words, and this has 11/);
  assert.throws(() => readPhrase(WORDS.with(4, "waev").join(" ")), /Word 5, “waev”/);
  assert.throws(() => readPhrase(WORDS.with(4, "wav").join(" ")), /Word 5, “wav”/);
  assert.throws(() => readPhrase(WORDS.with(11, "year").join(" ")), /Check each word, and their order/);
});

test("a phrase's key is the first half of its BIP-39 seed, so that old phrases keep working", async () => {
  const seed = pbkdf2Sync(WORDS.join(" "), "mnemonic", 2048, 64, "sha512");
  const { secretKey } = (await phraseIdentity(WORDS.join(" "))).getKeyPair();
  assert.deepEqual(Buffer.from(secretKey), seed.subarray(0, 32));
});

test("a new phrase has 12 words that read back, and differs from the last", () => {
  const words = newPhrase();
  assert.deepEqual(readPhrase(words.join(" ")), words);
  assert.notDeepEqual(newPhrase(), words);
});

for (const [kind, key] of Object.entries({
  ES256: `a5010203262001215820${"11".repeat(32)}225820${"22".repeat(32)}`,
  RS256: `a401030339010020590100${"33".repeat(256)}2143010001`,
})) {
  test(`a passkey's ${kind} key is read without the extensions that a security key appends`, () => {
    const credProtect = "a16b6372656450726f7465637402";
    const data = Buffer.from(`${"00".repeat(53)}0004aabbccdd${key}${credProtect}`, "hex");
    assert.equal(Buffer.from(coseKeyIn(new Uint8Array(data))).toString("hex"), key);
  });
}
