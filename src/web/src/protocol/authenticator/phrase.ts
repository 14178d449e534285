import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { generateMnemonic, mnemonicToSeed, validateMnemonic } from "@scure/bip39";
import { wordlist } from "@scure/bip39/wordlists/english";
import { PlainError } from "../../hub/errors.ts";

const WORDS = 12;
/** No two words of the list share their first four letters, so backups often keep no more. */
const UNIQUE_PREFIX = 4;

export function newPhrase(): string[] {
  return generateMnemonic(wordlist, 128).split(" ");
}

/** The Ed25519 signing key whose secret is the first 32 bytes of the phrase's BIP-39 seed. */
export async function phraseIdentity(typed: string): Promise<Ed25519KeyIdentity> {
  const seed = await mnemonicToSeed(readPhrase(typed).join(" "));
  return Ed25519KeyIdentity.generate(seed.slice(0, 32));
}

/** Takes the words in any case, with any numbering and punctuation between them. */
export function readPhrase(typed: string): string[] {
  const plain = typed.normalize("NFKD").replace(/[\p{M}\p{Cf}]/gu, "");
  const parts = inNumberedOrder(plain.toLowerCase());
  if (parts.length !== WORDS) {
    throw new PlainError(`A recovery phrase has ${WORDS} words, and this has ${parts.length}.`);
  }
  const words = parts.map(completeWord);
  if (!validateMnemonic(words.join(" "), wordlist)) {
    throw new PlainError("These words do not make a recovery phrase. Check each word, and their order.");
  }
  return words;
}

function completeWord(typed: string, index: number): string {
  const mayBeCutShort = typed.length >= UNIQUE_PREFIX;
  const word = wordlist.find((known) => (mayBeCutShort ? known.startsWith(typed) : known === typed));
  if (!word) throw new PlainError(`Word ${index + 1}, “${typed}”, is not a recovery word. Check its spelling.`);
  return word;
}

/** A numbered list that was laid out in columns is pasted row by row: 1, 7, 2, 8 and so on. */
function inNumberedOrder(text: string): string[] {
  const numbered = [...text.matchAll(/(\d+)[^\p{L}\d]*(\p{L}+)/gu)].sort((a, b) => Number(a[1]) - Number(b[1]));
  const complete = numbered.length === WORDS && numbered.every((match, index) => Number(match[1]) === index + 1);
  return complete ? numbered.map((match) => match[2]) : (text.match(/\p{L}+/gu) ?? []);
}
