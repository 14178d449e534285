import { rateText } from "./rates.ts";
import { type CaseOf, type Cause, caseOf, type Error as Refusal } from "./types.ts";

export type CauseName = CaseOf<Cause>;

/** An error whose message is written for the person. */
export class PlainError extends Error {}

/** The person backed out, which needs no message. */
export class Cancelled extends PlainError {
  constructor() {
    super("You cancelled.");
  }
}

/** The hub answered `Err`. */
export class HubError extends PlainError {
  readonly kind: CauseName | undefined;
  readonly refusal: Refusal;

  constructor(refusal: Refusal) {
    super(wording(refusal));
    this.kind = refusal.cause[0] && caseOf(refusal.cause[0]);
    this.refusal = refusal;
  }
}

/** The `Ok` of a reply. Throws its `Err` as a `HubError`. */
export function ok<T>(reply: { Ok: T } | { Err: Refusal }): T {
  if ("Err" in reply) throw new HubError(reply.Err);
  return reply.Ok;
}

export function causedBy(error: unknown, ...kinds: CauseName[]): error is HubError {
  return error instanceof HubError && error.kind !== undefined && kinds.includes(error.kind);
}

/** What went wrong and what to do about it, for any error. */
export function explain(error: unknown): string {
  if (error instanceof PlainError) return error.message;
  console.error(error);
  switch ((error as { kind?: unknown } | undefined)?.kind) {
    case "Transport":
    case "Protocol":
      return "Attribute Hub cannot be reached. Check your connection, then try again.";
    case "Reject":
      return "Attribute Hub is not available right now. Try again in a moment.";
    case "Trust":
      return "The answer from Attribute Hub could not be confirmed. Check this device's date and time, then try again.";
    default:
      return "Something went wrong. Try again.";
  }
}

function wording({ cause: [cause], message }: Refusal): string {
  if (!cause) return message;
  if ("InvalidValue" in cause) {
    return `Check the ${cause.InvalidValue.name.replaceAll("_", " ")}: ${cause.InvalidValue.reason}.`;
  }
  if ("RateLimited" in cause) return rateText(cause.RateLimited.limit, cause.RateLimited.retry_at);
  if ("ProviderRefused" in cause) {
    return `Your account's provider could not sign you in. Try again, or choose another way. It said: “${cause.ProviderRefused.reason}”`;
  }
  if ("ConfirmationNeeded" in cause) return cause.ConfirmationNeeded.consequence;
  switch (caseOf(cause)) {
    case "NotSignedIn":
      return "Your sign-in has expired. Sign in again to continue.";
    case "FreshSignInNeeded":
      return "Sign in again to confirm that it is you.";
    case "NotReady":
      return "Attribute Hub is still starting. Try again in a moment.";
    case "TokenExpired":
    case "TokenSignedOut":
    case "SignatureGone":
      return "That sign-in is no longer valid. Try again.";
    case "ProviderUnavailable":
    case "UnknownSigningKey":
      return "Your account's provider could not be checked just now. Try again in a minute, or sign in another way.";
    case "MalformedToken":
    case "DuplicateTokenMember":
    case "UnsignedToken":
    case "UnsupportedAlgorithm":
    case "UnsupportedCriticalHeader":
    case "UnknownIssuer":
    case "KeyOfAnotherIssuer":
    case "BadTokenSignature":
    case "WrongAudience":
    case "WrongAuthorizedParty":
    case "WrongNonce":
    case "TokenNotYetValid":
      return `The answer from your account's provider was not accepted. Try again, or sign in another way. (${message})`;
    case "ValueChanged":
      return "One of your details has just changed. Check it, then continue.";
    default:
      return message;
  }
}
