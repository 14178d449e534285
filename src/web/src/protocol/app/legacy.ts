// The messages of @dfinity/auth-client 3 and @icp-sdk/auth 4 and 5.

import { ABORTED, type RpcError, toRpcError } from "./errors.ts";
import { bytes, duration, optional, text } from "./params.ts";
import { expectPart, type Request, type SignedParts } from "./request.ts";

export const LEGACY_READY = { kind: "authorize-ready" };

export function isLegacyRequest(message: unknown): message is Record<string, unknown> {
  return (message as { kind?: unknown } | null)?.kind === "authorize-client";
}

/** A request with bad fields is answered, and its error is returned. */
export function takeLegacyRequest(message: Record<string, unknown>, post: (reply: object) => void): Request | RpcError {
  // Apps compare the text with this constant of their client to tell a cancellation from a failure.
  const fail = ({ code, message }: RpcError): void =>
    post({ kind: "authorize-client-failure", text: code === ABORTED ? "UserInterrupt" : message });
  try {
    const session_key = bytes(message.sessionPublicKey, "sessionPublicKey");
    const max_time_to_live = optional(duration, message.maxTimeToLive, "maxTimeToLive");
    return {
      derivationOrigin: optional(text(1024), message.derivationOrigin, "derivationOrigin")[0],
      wants: { delegation: [{ session_key, max_time_to_live, targets: [] }] },
      fail,
      succeed: (signed) => post(successMessage(signed)),
    };
  } catch (error) {
    const refusal = toRpcError(error);
    fail(refusal);
    return refusal;
  }
}

function successMessage(signed: SignedParts): object {
  const { publicKey, delegations } = expectPart(signed.delegation);
  // Copies, because a posted view carries its whole buffer: the hub's reply.
  return {
    kind: "authorize-client-success",
    delegations: delegations.map(({ delegation: { pubkey, expiration }, signature }) => ({
      delegation: { pubkey: new Uint8Array(pubkey), expiration },
      signature: new Uint8Array(signature),
    })),
    userPublicKey: new Uint8Array(publicKey),
    // The client's type has no other fitting value, and how the person signed in is not the app's to know.
    authnMethod: "passkey",
  };
}
