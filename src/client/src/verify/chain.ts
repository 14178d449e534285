// A delegation chain, under the rules that the Internet Computer applies to a request's.

import { requestIdOf } from "@icp-sdk/core/agent";
import { equal, inDomain } from "./bytes.js";
import { atMost, fail } from "./error.js";
import type { Settings } from "./options.js";
import type { Chain, Delegation } from "./presented.js";
import type { Signatures } from "./signatures.js";

const MAX_HOPS = 20;
const MAX_TARGETS = 1_000;

/** Gives the chain's last key. */
export async function verifyChain(chain: Chain, settings: Settings, signatures: Signatures): Promise<Uint8Array> {
  if (chain.hops.length === 0) fail("Malformed", "the chain holds no delegation");
  atMost(chain.hops.length, MAX_HOPS, "delegations in a chain");
  const keys = [chain.publicKey];
  for (const { delegation } of chain.hops) {
    checkLimits(delegation, settings);
    if (keys.some((key) => equal(key, delegation.pubkey))) fail("RepeatedKey");
    keys.push(delegation.pubkey);
  }
  let key = chain.publicKey;
  for (const { delegation, signature } of chain.hops) {
    await signatures.verify(key, inDomain("ic-request-auth-delegation", requestIdOf({ ...delegation })), signature);
    key = delegation.pubkey;
  }
  return key;
}

function checkLimits({ expiration, targets, permissions }: Delegation, settings: Settings): void {
  if (expiration < settings.now) fail("DelegationExpired", `at ${expiration}, and the time is ${settings.now}`);
  if (targets) {
    atMost(targets.length, MAX_TARGETS, "targets of a delegation");
    if (!targets.some((target) => equal(settings.target, target))) fail("WrongTarget");
  }
  if (permissions === "queries" && !settings.allowQueriesOnly) fail("QueriesOnly");
  if (permissions !== undefined && permissions !== "queries" && permissions !== "all") fail("UnknownPermissions");
}
