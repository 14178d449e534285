/** The codes are those of the Rust verifier. No message holds an attribute's value. */
const MESSAGES = {
  InvalidConfig: "The verifier's settings are not valid",
  Malformed: "The input is malformed",
  LimitExceeded: "The input is past a limit",
  NoAttributes: "No certified attributes were given",
  BundleRequired: "A bundle is needed: single attributes name no origin and no nonce",
  WrongSigner: "This does not come from the hub",
  WrongPrincipal: "The attributes were signed for another principal",
  BadSignature: "A signature is wrong",
  WrongRootKey: "A certificate is not signed by the root key. A local network has a root key of its own",
  SignerOutsideSubnet: "A certificate comes from a subnet that does not hold the signing canister",
  SubnetTypeMissing: "A certificate does not show its subnet's type",
  SubnetTypeRefused: "A certificate comes from a cloud engine, whose canister signatures do not count",
  UnsupportedKey: "A public key is not of a kind that the Internet Computer accepts",
  DelegationExpired: "A delegation has expired",
  RepeatedKey: "A key appears twice in the delegation chain",
  WrongTarget: "A delegation is limited to other targets",
  QueriesOnly: "A delegation permits only queries",
  UnknownPermissions: "A delegation's permissions are neither `queries` nor `all`",
  BadProof: "The challenge is not signed by the delegation chain's last key",
  WrongAudience: "The proof is for another backend or for none",
  WrongOrigin: "This is meant for another app",
  TooOld: "The bundle is too old. Ask for the attributes again",
  NotYetValid: "The bundle is dated ahead of this clock",
  AttributeExpired: "The signature for an attribute has expired",
  WrongNonce: "The nonce or challenge is not this backend's, or dates from before its restart. Start again",
  NonceExpired: "The challenge has expired. Start again",
  NonceUsed: "The challenge has been used. Start again",
  MissingAttribute: "A required attribute was not shared",
  BelowLevel: "An attribute is under the demanded level",
  BelowQuality: "An attribute is under the demanded quality",
  NotRecentlyVerified: "An attribute is not certified as verified within the demanded time",
  ConflictingValues: "Two sources give different values. Ask for one by its full key",
  EvidenceWrongIssuer: "An assertion is signed with a key that is not its issuer's",
  EvidenceBadSignature: "An assertion has a wrong signature",
  EvidenceWrongName: "An assertion is about another attribute",
  EvidenceExpired: "An assertion has expired",
};

export type VerifyErrorCode = keyof typeof MESSAGES;

export const CODES = Object.keys(MESSAGES) as VerifyErrorCode[];

/** Why something was refused. Later versions may add codes. */
export class VerifyError extends Error {
  override readonly name = "VerifyError";
  readonly code: VerifyErrorCode;

  constructor(code: VerifyErrorCode, detail?: string) {
    super(detail === undefined ? `${MESSAGES[code]}.` : `${MESSAGES[code]} (${detail}).`);
    this.code = code;
  }
}

export function fail(code: VerifyErrorCode, detail?: string): never {
  throw new VerifyError(code, detail);
}

export function atMost(count: number, max: number, limit: string): void {
  if (count > max) fail("LimitExceeded", `at most ${max} ${limit}`);
}

/** Runs a parser, and turns whatever it throws into one error. */
export function parsing<T>(code: VerifyErrorCode, detail: string | undefined, parse: () => T): T {
  try {
    return parse();
  } catch {
    return fail(code, detail);
  }
}
