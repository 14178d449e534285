import type { DerEncodedPublicKey, Signature } from "@icp-sdk/core/agent";
import { Delegation, DelegationChain } from "@icp-sdk/core/identity";
import type { AppRequest, Signed, SignedDelegation } from "../../hub/types.ts";
import type { RpcError } from "./errors.ts";

/** The parts of a request to the hub that one call of an app fills in. */
export type WantedParts = Partial<Omit<AppRequest, "origin" | "asking_origin" | "silent" | "global_privacy_control">>;

/** What the hub has signed, with each delegation as a chain. */
export interface SignedParts extends Pick<Signed, "bundle" | "singles"> {
  delegation: DelegationChain | undefined;
  session: DelegationChain | undefined;
}

/** One thing that an app asks for, in whatever protocol. It gets exactly one answer. */
export interface Request {
  derivationOrigin: string | undefined;
  wants: WantedParts;
  succeed(signed: SignedParts): void | Promise<void>;
  fail(error: RpcError): void;
}

/** The line to one app. */
export interface Channel {
  /** As the browser or the app's own list of callbacks vouches for it. */
  origin: string;
  /** Whether the app has a hold on this window, with which it can ask again or load the page anew. */
  isHeldByApp: boolean;
  /** Tells the app to wait, because the window is about to leave for a provider. */
  hold(): void;
  /** Tells the app that the window stays, and delivers its requests from then on. */
  open(onrequest: (request: Request) => void, onrefused: (error: RpcError) => void): void;
  /** Saves what a later page of this window needs to carry on. */
  save(): void;
  /** Takes the person back to the app, once every request has its answer. */
  leave(): void;
  /** Whether the app can no longer be answered. */
  isGone(): boolean;
}

export function toSignedParts({
  user_key,
  delegation: [delegation],
  session: [session],
  bundle,
  singles,
}: Signed): SignedParts {
  return {
    delegation: delegation && toChain(user_key, delegation),
    session: session && toChain(session.public_key, session.delegation),
    bundle,
    singles,
  };
}

export function expectPart<T>(part: T | undefined): T {
  if (part === undefined) throw new Error("The hub's answer lacks a part that was asked for.");
  return part;
}

function toChain(root: Uint8Array, { delegation, signature }: SignedDelegation): DelegationChain {
  const hop = {
    delegation: new Delegation(delegation.pubkey, delegation.expiration, delegation.targets[0]),
    signature: signature as Signature,
  };
  return DelegationChain.fromDelegations([hop], root as DerEncodedPublicKey);
}
