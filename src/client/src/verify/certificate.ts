// Certificates, from the root key through a subnet's delegation down to a canister's data.
// The SDK's `Certificate` cannot be used: it does not check the subnet's type.

import { blsVerify, IC_ROOT_KEY } from "@icp-sdk/core/agent";
import { lebDecode, PipeArrayBuffer } from "@icp-sdk/core/candid";
import { bytesToHex, hexToBytes, utf8ToBytes } from "@noble/hashes/utils";
import { compare, equal, inDomain, MINUTE, stripPrefix } from "./bytes.js";
import { asArray, asBytes, asMap, decode, decodeTagged } from "./cbor.js";
import { fail, parsing } from "./error.js";
import { digest, leaf, level, readTree, subtree, type Tree } from "./tree.js";

interface Certificate {
  tree: Tree;
  signature: Uint8Array;
  delegation: { subnet: Uint8Array; certificate: Uint8Array } | undefined;
}

export interface Network {
  /** Without its DER prefix. */
  rootKey: Uint8Array;
  now: bigint;
}

const DER_PREFIX = hexToBytes("308182301d060d2b0601040182dc7c0503010201060c2b0601040182dc7c05030201036100");
const REMEMBERED_FOR = 60n * MINUTE;
const MAX_REMEMBERED = 64;

/** When a root key was seen to vouch for a subnet key, of an accepted type, for a signer. Oldest first. */
const vouched = new Map<string, bigint>();

export function blsKey(der: Uint8Array | undefined): Uint8Array | undefined {
  const key = stripPrefix(der, DER_PREFIX);
  return key?.length === 96 ? key : undefined;
}

/** Checks that the network certified `data` for `signer`. A canister signature has no age limit. */
export function verifyCertificate(bytes: Uint8Array, signer: Uint8Array, data: Uint8Array, network: Network): void {
  const certificate = read(bytes, "not a certificate");
  if (!equal(leaf(certificate.tree, ["canister", signer, "certified_data"]), data)) fail("BadSignature");
  if (!certificate.delegation) {
    if (!isSigned(certificate, network.rootKey)) fail("WrongRootKey");
    return;
  }
  const { subnet } = certificate.delegation;
  const parent = read(certificate.delegation.certificate, "not a subnet's delegation");
  if (parent.delegation) fail("Malformed", "a subnet's delegation has a delegation");
  const key =
    blsKey(leaf(parent.tree, ["subnet", subnet, "public_key"])) ??
    fail("Malformed", "a subnet's delegation holds no key");

  const id = [network.rootKey, signer, key].map(bytesToHex).join();
  const since = vouched.get(id);
  const remembered =
    since !== undefined && network.now - since < REMEMBERED_FOR && since - network.now < REMEMBERED_FOR;
  if (!remembered && !isSigned(parent, network.rootKey)) fail("WrongRootKey");
  if (!holds(parent.tree, subnet, signer)) fail("SignerOutsideSubnet");
  if (!isSigned(certificate, key)) fail("BadSignature");
  // Last, so that for a signature from before subnets showed their type this is the only fault.
  const type = leaf(parent.tree, ["subnet", subnet, "type"]);
  // The replica of `dfx` 0.32 shows none.
  if (!type && equal(blsKey(hexToBytes(IC_ROOT_KEY)), network.rootKey)) fail("SubnetTypeMissing");
  if (equal(type, utf8ToBytes("cloud_engine"))) fail("SubnetTypeRefused");
  if (remembered) return;

  vouched.delete(id);
  vouched.set(id, network.now);
  for (const oldest of [...vouched.keys()].slice(0, -MAX_REMEMBERED)) vouched.delete(oldest);
}

/** In nanoseconds since 1970, if it shows one. It counts only once `verifyCertificate` has passed. */
export function certificateTime(bytes: Uint8Array): bigint | undefined {
  const time = leaf(read(bytes, "not a certificate").tree, ["time"]);
  return time && lebDecode(new PipeArrayBuffer(Uint8Array.from(time)));
}

function read(bytes: Uint8Array, otherwise: string): Certificate {
  return parsing("Malformed", otherwise, () => {
    const fields = decodeTagged(bytes);
    const given = fields.get("delegation") ?? undefined;
    const delegation = given === undefined ? undefined : asMap(given);
    return {
      tree: readTree(fields.get("tree")),
      signature: asBytes(fields.get("signature")),
      delegation: delegation && {
        subnet: asBytes(delegation.get("subnet_id")),
        certificate: asBytes(delegation.get("certificate")),
      },
    };
  });
}

function isSigned({ tree, signature }: Certificate, key: Uint8Array): boolean {
  try {
    return signature.length === 48 && blsVerify(key, signature, inDomain("ic-state-root", digest(tree)));
  } catch {
    return false;
  }
}

/** Whether the subnet's canister ranges, in either of their two places, hold the canister. */
function holds(state: Tree, subnet: Uint8Array, canister: Uint8Array): boolean {
  const covers = (node: Tree | undefined): boolean => {
    if (node?.kind !== "leaf") return false;
    try {
      const ranges = asArray(decode(node.value)).map(asArray);
      return ranges.some(([a, b]) => compare(asBytes(a), canister) <= 0 && compare(canister, asBytes(b)) <= 0);
    } catch {
      return false;
    }
  };
  return (
    level(subtree(state, ["canister_ranges", subnet])).some((node) => node.kind === "labeled" && covers(node.below)) ||
    covers(subtree(state, ["subnet", subnet, "canister_ranges"]))
  );
}
