// The checks, in the order in which they run. It is that of the Rust verifier.

import { requestIdOf } from "@icp-sdk/core/agent";
import type { DelegationChain, JsonnableDelegationChain } from "@icp-sdk/core/identity";
import { Principal } from "@icp-sdk/core/principal";
import { Attributes, type Certified, type Evidence } from "./attributes.js";
import { type Bundle, decodeBundle, type Terms } from "./bundle.js";
import { CLOCK_SKEW, equal, inDomain, MINUTE } from "./bytes.js";
import { verifyChain } from "./chain.js";
import { checkDemands } from "./demands.js";
import { atMost, fail, parsing } from "./error.js";
import { verifyEvidence } from "./evidence.js";
import { type CanisterKey, canisterKey } from "./keys.js";
import { type Issuer, readSettings, type Settings, type VerifyOptions } from "./options.js";
import { canonicalOrigin } from "./origin.js";
import { type CertifiedAttributes, type Presented, readCertified, readChain, type Single } from "./presented.js";
import { checkProof } from "./proof.js";
import { Signatures } from "./signatures.js";
import { decodeSingle } from "./value.js";

export interface Verified {
  /** Whom the attributes are about. */
  principal: Principal;
  attributes: Attributes;
  /** The origin as the app used it. Single attributes have none. */
  origin: string | undefined;
  /** When the hub signed, in nanoseconds. For single attributes, 30 minutes before the first expires. */
  issuedAt: bigint;
  terms: Terms;
}

const MAX_BUNDLE_BYTES = 1 << 20;
const MAX_SINGLES = 100;
const SINGLE_LIFETIME = 30n * MINUTE;

/**
 * Checks every signature, and that the hub certified these attributes for the chain's principal.
 * Throws a `VerifyError`.
 *
 * With three arguments it shows neither who sent them nor for which app: store the result under
 * `principal`, and grant nothing for it. To log someone in, pass `origin`, `audience`, `challenges` and `proof`.
 */
export async function verify(
  delegationChain: DelegationChain | JsonnableDelegationChain | string,
  certifiedAttributes: CertifiedAttributes | string,
  issuer: Issuer,
  options: VerifyOptions = {},
): Promise<Verified> {
  const settings = readSettings(issuer, options);
  const { now } = settings;
  const chain = readChain(delegationChain);
  const presented = readCertified(certifiedAttributes);
  checkPresence(presented, settings);

  const signatures = new Signatures(settings);
  const userKey = canisterKey(chain.publicKey);
  if (!userKey || !equal(userKey.signer, settings.hub.toUint8Array())) fail("WrongSigner", settings.hub.toText());
  const lastKey = await verifyChain(chain, settings, signatures);
  const challenge = options.challenges && (await checkProof(options.proof, lastKey, signatures, settings));

  const singles = presented.singles.map((single) => checkSingle(single, userKey, signatures, now));
  const bundle = presented.bundle && checkBundle(presented.bundle, userKey, signatures, settings);
  const attributes = new Attributes(bundle ? await withEvidence(bundle, signatures, now) : singles);
  checkDemands(attributes, bundle, options);

  if (bundle && options.nonce && !equal(bundle.nonce, options.nonce)) fail("WrongNonce");
  if (challenge !== undefined) await options.challenges?.redeem(challenge, now);
  const [firstExpiry = 0n] = presented.singles.map((single) => single.expiration).sort((a, b) => Number(a - b));
  return {
    principal: Principal.selfAuthenticating(chain.publicKey),
    attributes,
    origin: bundle?.origin,
    issuedAt: bundle?.issuedAt ?? firstExpiry - SINGLE_LIFETIME,
    terms: bundle?.terms ?? { doNotSellOrShare: false },
  };
}

function checkPresence({ bundle, singles }: Presented, settings: Settings): void {
  atMost(singles.length, MAX_SINGLES, "single attributes");
  if (bundle) atMost(bundle.data.length, MAX_BUNDLE_BYTES, "bytes in a bundle");
  else if (singles.length === 0) fail("NoAttributes");
  else if (!settings.allowSingles) fail("BundleRequired");
}

function checkSingle(single: Single, userKey: CanisterKey, signatures: Signatures, now: bigint): Certified {
  const { key, value, expiration, signature } = single;
  if (key === "expiration" || key.startsWith("implicit:")) fail("Malformed", "a single attribute's key is reserved");
  const message = inDomain("ii-request-attribute", requestIdOf({ expiration, [key]: value }));
  signatures.verifyAttribute(userKey, message, signature);
  if (expiration < now) fail("AttributeExpired", key);
  const decoded = parsing("Malformed", "not an attribute's value", () => decodeSingle(value));
  return { key, value: decoded, assurance: undefined, verifiedMonth: undefined, evidence: [] };
}

function checkBundle(
  { data, signature }: NonNullable<Presented["bundle"]>,
  userKey: CanisterKey,
  signatures: Signatures,
  { origin, now, maxAge }: Settings,
): Bundle {
  signatures.verifyAttribute(userKey, inDomain("ic-sender-info", data), signature);
  const bundle = decodeBundle(data);
  if (origin !== undefined && canonicalOrigin(bundle.origin) !== origin) {
    fail("WrongOrigin", `${bundle.origin}, and this app is ${origin}`);
  }
  const times = `signed at ${bundle.issuedAt}, and the time is ${now}`;
  if (bundle.issuedAt - now > CLOCK_SKEW) fail("NotYetValid", times);
  if (now - bundle.issuedAt > maxAge) fail("TooOld", times);
  return bundle;
}

async function withEvidence(bundle: Bundle, signatures: Signatures, now: bigint): Promise<Certified[]> {
  signatures.makeRoomForEvidence();
  const all: Certified[] = [];
  for (const [key, value] of bundle.values) {
    const evidence: Evidence[] = [];
    for (const one of bundle.evidence.get(key) ?? []) evidence.push(await verifyEvidence(key, one, signatures, now));
    all.push({
      key,
      value,
      assurance: bundle.assurance.get(key),
      verifiedMonth: bundle.ages.get(key)?.month,
      evidence,
    });
  }
  return all;
}
