import { sha256 } from "@noble/hashes/sha2";
import { bytesToHex } from "@noble/hashes/utils";
import { equal } from "./bytes.js";
import { asBytes, decodeTagged } from "./cbor.js";
import { type Network, verifyCertificate } from "./certificate.js";
import { atMost, fail, parsing } from "./error.js";
import { type CanisterKey, canisterKey, isSignedBy } from "./keys.js";
import { digest, isWellFormed, leaf, readTree, subtree } from "./tree.js";

const MAX_SIGNATURE_BYTES = 64 << 10;
const MAX_CERTIFICATES = 32;
/** For a chain and attributes, which usually share one. The sender chooses them, and pays nothing. */
const MAX_CERTIFICATES_BEFORE_EVIDENCE = 4;

/** Checks the signatures of one verification, and each certificate among them once. */
export class Signatures {
  readonly #network: Network;
  /** By signer and certificate: the data that it certifies. */
  readonly #certified = new Map<string, Uint8Array>();
  #maxCertificates = MAX_CERTIFICATES_BEFORE_EVIDENCE;

  constructor(network: Network) {
    this.#network = network;
  }

  /** Each assertion from a canister brings a certificate of its own. */
  makeRoomForEvidence(): void {
    this.#maxCertificates = MAX_CERTIFICATES;
  }

  /** `key` is DER, and `message` begins with its domain. */
  async verify(key: Uint8Array, message: Uint8Array, signature: Uint8Array): Promise<void> {
    atMost(signature.length, MAX_SIGNATURE_BYTES, "bytes in a signature");
    const canister = canisterKey(key);
    if (canister) this.#verifyCanister(canister, message, signature, "BadSignature");
    else if (!(await isSignedBy(key, message, signature))) fail("BadSignature");
  }

  /** As `verify`, but tells apart a signature under another seed. */
  verifyAttribute(key: CanisterKey, message: Uint8Array, signature: Uint8Array): void {
    atMost(signature.length, MAX_SIGNATURE_BYTES, "bytes in a signature");
    this.#verifyCanister(key, message, signature, "WrongPrincipal");
  }

  #verifyCanister(
    { signer, seed }: CanisterKey,
    message: Uint8Array,
    signature: Uint8Array,
    otherSeed: "BadSignature" | "WrongPrincipal",
  ): void {
    const { certificate, tree } = parsing("Malformed", "not a canister signature", () => {
      const fields = decodeTagged(signature);
      return { certificate: asBytes(fields.get("certificate")), tree: readTree(fields.get("tree")) };
    });
    if (!isWellFormed(tree)) fail("Malformed", "a signature's tree is not well formed");
    const messages = subtree(tree, ["sig", sha256(seed)]) ?? fail(otherSeed);
    if (leaf(messages, [sha256(message)])?.length !== 0) fail("BadSignature");

    const [id, data] = [[signer, certificate].map(bytesToHex).join(), digest(tree)];
    if (!this.#certified.has(id)) {
      atMost(this.#certified.size + 1, this.#maxCertificates, "certificates");
      verifyCertificate(certificate, signer, data, this.#network);
      this.#certified.set(id, data);
    }
    if (!equal(this.#certified.get(id), data)) fail("BadSignature");
  }
}
