export type { Attribute, Attributes, Evidence, Level } from "./attributes.js";
export type { Terms } from "./bundle.js";
export { type ChallengeStore, Challenges, type Proof, signChallenge } from "./challenge.js";
export { VerifyError, type VerifyErrorCode } from "./error.js";
export type { Issuer, VerifyOptions } from "./options.js";
export { type CertifiedAttributes, pickAttribute } from "./presented.js";
export type { Value } from "./value.js";
export { type Verified, verify } from "./verify.js";
