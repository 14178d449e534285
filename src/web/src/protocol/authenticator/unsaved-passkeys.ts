export interface Passkey {
  credentialId: Uint8Array;
  /** DER. */
  publicKey: Uint8Array;
}

/** What this page has made and the hub has not confirmed, by the anchor that it is for. A sign-up has none. */
export const unsavedPasskeys: Map<bigint | undefined, Passkey> = new Map();
