import {
  type DerEncodedPublicKey,
  type Identity,
  type Signature,
  type SignIdentity,
  unwrapDER,
} from "@icp-sdk/core/agent";
import {
  AttributesIdentity,
  Delegation,
  DelegationChain,
  DelegationIdentity,
  ECDSAKeyIdentity,
} from "@icp-sdk/core/identity";
import { Principal } from "@icp-sdk/core/principal";
import { AuthenticateError } from "./error.js";
import type { CertifiedAttributes } from "./verify/index.js";
import { HubWindow } from "./window.js";

/**
 * One attribute to ask for. A person can call the hub with a request of their own, so the backend
 * must pass `required`, `minLevel`, `minQuality` and `verifiedWithin` to `verify` as well.
 */
export interface AttributeRequest {
  /** `[source:]name`, such as `email` or `openid:https://accounts.google.com:email`. */
  key: string;
  /** Shown on the consent screen. At most 200 characters. */
  purpose?: string;
  /** If one required attribute is not shared, none of the required ones is. */
  required?: boolean;
  minLevel?: "self_asserted" | "reported" | "verified";
  /** 0 to 100. */
  minQuality?: number;
  /** In nanoseconds: the value must have been verified no longer ago than this. The bundle then says so. */
  verifiedWithin?: bigint;
}

export interface AuthenticateOptions {
  /** The hub's address, such as `https://<canister id>.icp0.io`. */
  hub: string | URL;
  /** A provider's issuer or short name: go straight there, with no screen of the hub's. */
  directOpenIdAuth?: string;
  attributes?: readonly (string | AttributeRequest)[];
  /** 32 bytes from the backend. A promise lets the window open first. Default: random. */
  nonce?: Uint8Array | PromiseLike<Uint8Array>;
  /** Have each attribute's level and quality certified too. */
  assurance?: boolean;
  /** Have the month certified in which each verified attribute was last verified. */
  verifiedMonth?: boolean;
  /** Ask for the issuers' own signed assertions, which takes a consent of its own. */
  evidence?: boolean;
  /** The canister or service that hears of changes, revocations and erasure. */
  backend?: Principal | string;
  /** Ask the person to let `backend` offer claims. */
  offers?: boolean;
  /** The app's privacy policy. It may be relative to the page. */
  privacyUrl?: string | URL;
  /** In nanoseconds. Default: 30 minutes. At most 30 days. */
  maxTimeToLive?: bigint;
  /** The only canisters that the delegation is good for. */
  targets?: readonly (Principal | string)[];
  /** Sign in as this origin, which must list the app's in `/.well-known/ii-alternative-origins`. */
  derivationOrigin?: string | URL;
  /** The key to delegate to. Default: a new P-256 key that cannot be exported. */
  sessionKey?: SignIdentity;
  /**
   * A page of this origin that calls `finishRedirect`, listed in `/.well-known/ii-auth-callbacks`. With it, the
   * sign-in also finishes where a Cross-Origin-Opener-Policy cuts the window off. It may be relative to the page.
   */
  callback?: string | URL;
  /** Closes the window and rejects with `Cancelled`. */
  signal?: AbortSignal;
  /** For `window.open`. Default: a small window over the app. */
  windowFeatures?: string;
  /** How long the hub's page may take to load. Default: 30 seconds. */
  connectTimeoutMs?: number;
}

export interface Authentication {
  /** It and `certifiedAttributes` survive `JSON.stringify`, and `verify` takes them in either form. */
  delegationChain: DelegationChain;
  /** What the person shared, signed as one bundle and each on its own. */
  certifiedAttributes: CertifiedAttributes;
  /** Calls canisters and signs challenges as the person. */
  identity: DelegationIdentity;
  /** The same, but every call carries the bundle as `sender_info`. */
  identityWithAttributes: Identity;
}

interface Result extends Required<CertifiedAttributes> {
  publicKey: string;
  signerDelegation: { delegation: { pubkey: string; expiration: string; targets?: string[] }; signature: string }[];
}

const CONNECT_TIMEOUT_MS = 30_000;
/** The DER algorithm identifier of a canister signature key, 1.3.6.1.4.1.56387.1.2. */
const CANISTER_SIGNATURE_OID = Uint8Array.of(48, 12, 6, 10, 43, 6, 1, 4, 1, 131, 184, 67, 1, 2);

/**
 * Signs the person in through the hub's window. Call it straight from a click, with no `await` before
 * it, or the browser blocks the window. It rejects with an `AuthenticateError`.
 */
export async function authenticate(options: AuthenticateOptions): Promise<Authentication> {
  const nonce = readNonce(options.nonce);
  // It may fail after something else has, when nobody waits for it any more.
  nonce.catch(() => {});
  let hubWindow: HubWindow | undefined;
  try {
    if (typeof window === "undefined") throw invalid("authenticate() needs a browser.");
    if (options.signal?.aborted) throw new AuthenticateError("Cancelled");
    hubWindow = new HubWindow(authorizeUrl(options), {
      features: options.windowFeatures ?? overTheApp(),
      connectTimeoutMs: options.connectTimeoutMs ?? CONNECT_TIMEOUT_MS,
      callback: readCallback(options.callback),
    });
    return await Promise.race([hubWindow.lost, aborted(options.signal), signIn(hubWindow, options, nonce)]);
  } catch (cause) {
    throw cause instanceof AuthenticateError ? cause : new AuthenticateError("Failed", { cause });
  } finally {
    hubWindow?.close();
  }
}

async function signIn(
  hub: HubWindow,
  options: AuthenticateOptions,
  nonce: Promise<Uint8Array>,
): Promise<Authentication> {
  const key = options.sessionKey ?? (await ECDSAKeyIdentity.generate());
  // One request for everything, so that the hub needs one update.
  const { publicKey, signerDelegation, bundle, singles } = (await hub.call("attribute_hub_authenticate", {
    publicKey: toBase64(key.getPublicKey().toDer()),
    maxTimeToLive: options.maxTimeToLive?.toString(),
    targets: options.targets?.map(String),
    // What is no list goes as it is, and the hub's page names the fault.
    attributes: Array.isArray(options.attributes) ? options.attributes.map(attributeParam) : options.attributes,
    nonce: toBase64(await nonce),
    assurance: options.assurance,
    verifiedMonth: options.verifiedMonth,
    evidence: options.evidence,
    backend: options.backend?.toString(),
    offers: options.offers,
    privacyUrl: options.privacyUrl ? new URL(options.privacyUrl, location.href).href : undefined,
    icrc95DerivationOrigin: options.derivationOrigin?.toString(),
  })) as Result;

  const delegations = signerDelegation.map(({ delegation: { pubkey, expiration, targets }, signature }) => ({
    delegation: new Delegation(
      fromBase64(pubkey),
      BigInt(expiration),
      targets?.map((id) => Principal.fromText(id)),
    ),
    signature: fromBase64(signature) as Signature,
  }));
  const delegationChain = DelegationChain.fromDelegations(delegations, fromBase64(publicKey) as DerEncodedPublicKey);
  const identity = DelegationIdentity.fromDelegation(key, delegationChain);
  const identityWithAttributes = new AttributesIdentity({
    inner: identity,
    attributes: { data: fromBase64(bundle.data), signature: fromBase64(bundle.signature) },
    signer: { canisterId: signerOf(delegationChain) },
  });
  return { delegationChain, certifiedAttributes: { bundle, singles }, identity, identityWithAttributes };
}

/** A message is JSON, in which a 64-bit number is a decimal string. */
function attributeParam(request: string | AttributeRequest): unknown {
  if (typeof request === "string" || typeof request?.verifiedWithin !== "bigint") return request;
  return { ...request, verifiedWithin: request.verifiedWithin.toString() };
}

function authorizeUrl({ hub, directOpenIdAuth }: AuthenticateOptions): URL {
  const isAddress = /^(https:\/\/[^/]|http:\/\/(([^/]+\.)?localhost|127\.0\.0\.1)([:/]|$))/i.test(String(hub));
  if (!isAddress) throw invalid("hub must be an https address, or http on localhost.");
  const url = new URL("/authorize", hub);
  if (directOpenIdAuth) url.searchParams.set("openid", directOpenIdAuth);
  return url;
}

function readCallback(given: AuthenticateOptions["callback"]): string | undefined {
  if (given === undefined) return undefined;
  const { origin, href } = new URL(given, location.href);
  if (origin !== location.origin || href.includes("#")) {
    throw invalid("callback must be an address at this page's origin, with no fragment.");
  }
  return href;
}

async function readNonce(given: AuthenticateOptions["nonce"]): Promise<Uint8Array> {
  if (given === undefined) return crypto.getRandomValues(new Uint8Array(32));
  const nonce = await Promise.resolve(given).catch((cause) => {
    throw new AuthenticateError("NonceFailed", { cause });
  });
  if (nonce?.length !== 32) throw invalid("nonce must be 32 bytes.");
  return nonce;
}

function aborted(signal: AbortSignal | undefined): Promise<never> {
  return new Promise((_, reject) => {
    signal?.addEventListener("abort", () => reject(new AuthenticateError("Cancelled")), { once: true });
  });
}

/** The canister id is in the key, after one length byte. */
function signerOf(chain: DelegationChain): Principal {
  const key = unwrapDER(chain.publicKey, CANISTER_SIGNATURE_OID);
  return Principal.fromUint8Array(key.slice(1, 1 + key[0]));
}

function overTheApp(): string {
  const [width, height] = [520, 760];
  const left = Math.round(window.screenX + (window.outerWidth - width) / 2);
  const top = Math.round(window.screenY + Math.max(0, (window.outerHeight - height) / 2));
  return `popup,width=${width},height=${height},left=${left},top=${top}`;
}

function invalid(detail: string): AuthenticateError {
  return new AuthenticateError("InvalidRequest", { detail });
}

function toBase64(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes));
}

function fromBase64(text: string): Uint8Array {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}
