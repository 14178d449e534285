import { createHash, randomBytes } from "node:crypto";
import type { ActorSubclass, Identity } from "@icp-sdk/core/agent";
import {
  AttributesIdentity,
  Delegation,
  DelegationChain,
  DelegationIdentity,
  Ed25519KeyIdentity,
} from "@icp-sdk/core/identity";
import type { Principal } from "@icp-sdk/core/principal";
import {
  type _SERVICE,
  type AppRequest,
  type AttributeRequest,
  type Decision,
  idlFactory,
  type KeyRequest,
  type Outcome,
  type Question,
  type Settings,
  type SettingsChange,
  type Signed,
} from "../../build/bindings/hub.did.ts";
import { actorOn, type Network, ok } from "./canisters.ts";
import type { Provider } from "./provider.ts";

export type HubActor = ActorSubclass<_SERVICE>;

const NONE: [] = [];

/** A `KeyRequest`, but for its key. */
export const NO_DEMANDS: Omit<KeyRequest, "key"> = {
  purpose: [],
  required: [],
  min_level: [],
  min_quality: [],
  verified_within: [],
};

/** A person who is signed in to the hub without a browser. */
export interface Login {
  identity: Ed25519KeyIdentity;
  actor: HubActor;
  anchor: bigint;
  /** The answer to the app's request that rode along. */
  outcome?: Outcome;
}

/** What an app asks for, with the optional parts left out. */
export interface Ask {
  origin: string;
  keys?: (string | (Partial<KeyRequest> & { key: string }))[];
  nonce?: Uint8Array;
  singles?: boolean;
  backend?: Principal;
  offers?: boolean;
}

/** What an app holds after a sign-in. */
export interface AppSession {
  identity: DelegationIdentity;
  signed: Signed;
}

export class Hub {
  readonly admin: HubActor;

  constructor(
    readonly network: Network,
    readonly id: Principal,
    /** The origin of its pages. */
    readonly url: string,
    admin: Identity,
  ) {
    this.admin = this.actor(admin);
  }

  actor(identity?: Identity): HubActor {
    return actorOn<_SERVICE>(this.network, idlFactory, this.id, identity);
  }

  /** As the controller. What `change` leaves out stays as it is. */
  async changeSettings(change: Partial<SettingsChange>): Promise<Settings> {
    const unchanged: SettingsChange = {
      admins: [],
      mailer: [],
      new_anchors_per_hour: [],
      domains: [],
      caretakers: [],
      verification_days: [],
    };
    return ok(await this.admin.update_settings({ ...unchanged, ...change }));
  }

  /** Signs in with a token that the provider really issues. */
  async signIn(provider: Provider, account: string, app?: AppRequest): Promise<Login> {
    const identity = Ed25519KeyIdentity.generate();
    const actor = this.actor(identity);
    const token = await tokenFor(provider, account, identity.getPrincipal());
    const signedIn = ok(await actor.sign_in_openid({ ...token, app: opt(app), implicit_consent: [] }));
    return { identity, actor, anchor: signedIn.anchor, outcome: signedIn.app[0] };
  }
}

/** A token whose nonce is bound to `caller`, as `sign_in_openid` and `link_openid` take it. */
export async function tokenFor(provider: Provider, account: string, caller: Principal) {
  const salt = new Uint8Array(randomBytes(32));
  const nonce = createHash("sha256").update(salt).update(caller.toUint8Array()).digest("base64url");
  return {
    id_token: await provider.token(account, nonce),
    salt,
    unsigned_name: NONE,
    unsigned_name_parts: NONE,
    access_token: NONE,
  };
}

export function appRequest(ask: Ask, sessionKey?: Ed25519KeyIdentity): AppRequest {
  const attributes: AttributeRequest | undefined = ask.keys && {
    keys: ask.keys.map((key) => ({ ...NO_DEMANDS, ...(typeof key === "string" ? { key } : key) })),
    nonce: [ask.nonce ?? new Uint8Array(randomBytes(32))],
    singles: opt(ask.singles),
    assurance: [],
    evidence: [],
    verified_month: [],
  };
  const session_key = sessionKey?.getPublicKey().toDer();
  return {
    origin: ask.origin,
    delegation: session_key ? [{ session_key, max_time_to_live: [], targets: [] }] : [],
    session: [],
    attributes: opt(attributes),
    backend: opt(ask.backend),
    offers: opt(ask.offers),
    privacy_url: [],
    global_privacy_control: [],
    asking_origin: [],
    silent: [],
  };
}

export interface Answers {
  /** Default: the first candidate, or a refusal where there is none. */
  choose?: (question: Question) => Decision["choice"] | undefined;
  keepUpdated?: boolean;
  persona?: number;
}

/** Signs a person in to an app without a browser, and answers the consent screen if it comes. */
export async function connect(login: Login, ask: Ask, answers: Answers = {}): Promise<AppSession> {
  const sessionKey = Ed25519KeyIdentity.generate();
  const app = appRequest(ask, sessionKey);
  let outcome = ok(await login.actor.authorize({ app, consent: [] }));
  if ("ConsentNeeded" in outcome) {
    const decisions = outcome.ConsentNeeded.questions.map(
      (question): Decision => ({
        key: question.key,
        choice: answers.choose?.(question) ?? firstCandidate(question),
        evidence: [],
      }),
    );
    const persona = answers.persona === undefined ? undefined : { Set: answers.persona };
    const choices = { persona: opt(persona), keep_updated: opt(answers.keepUpdated), may_offer: opt(ask.offers) };
    const consent = { decisions, remember: true, expires_at: [] as [], ...choices };
    outcome = ok(await login.actor.authorize({ app, consent: [consent] }));
  }
  return fetchSession(login, outcome, sessionKey);
}

/** Fetches what the hub has prepared, and makes the app's identity of it. */
export async function fetchSession(
  login: Login,
  outcome: Outcome | undefined,
  sessionKey: Ed25519KeyIdentity,
): Promise<AppSession> {
  if (!outcome || !("Prepared" in outcome)) throw new Error("the hub has prepared nothing: it asks for consent");
  const signed = ok(await login.actor.get_signed(outcome.Prepared));
  const delegations = signed.delegation.map(({ delegation, signature }) => ({
    delegation: new Delegation(delegation.pubkey, delegation.expiration, delegation.targets[0]),
    signature,
  }));
  type Parts = Parameters<typeof DelegationChain.fromDelegations>;
  const chain = DelegationChain.fromDelegations(delegations as Parts[0], signed.user_key as Parts[1]);
  return { identity: DelegationIdentity.fromDelegation(sessionKey, chain), signed };
}

/** The app's identity with the bundle attached to every call, as `sender_info`. */
export function withAttributes({ identity, signed }: AppSession, hub: Principal): AttributesIdentity {
  const [attributes] = signed.bundle;
  if (!attributes) throw new Error("the hub signed no bundle: the request had no keys");
  return new AttributesIdentity({ inner: identity, attributes, signer: { canisterId: hub } });
}

export function opt<T>(value: T | undefined): [] | [T] {
  return value === undefined ? [] : [value];
}

function firstCandidate({ candidates: [first] }: Question): Decision["choice"] {
  return first ? { Claim: { id: first.claim_ids[0] as number, value: first.value } } : { Refuse: null };
}
