import {
  Cbor,
  DER_COSE_OID,
  type DerEncodedPublicKey,
  type Identity,
  type PublicKey,
  type Signature,
  SignIdentity,
  wrapDER,
} from "@icp-sdk/core/agent";
import { DelegationChain, DelegationIdentity, ECDSAKeyIdentity } from "@icp-sdk/core/identity";
import { hubId } from "../../hub/actor.ts";
import { randomBytes } from "../../hub/bytes.ts";
import { hubNow } from "../../hub/clock.ts";
import { PlainError } from "../../hub/errors.ts";
import type { NewKey } from "../../hub/types.ts";
import { coseKeyIn } from "./cose.ts";
import { findPublicKey } from "./find-passkey.ts";
import type { Passkey } from "./unsaved-passkeys.ts";

const ES256 = -7;
const RS256 = -257;
/** Long enough for a slow prompt. */
const DELEGATION_MS = 15 * 60_000;

/** Has the device make a passkey. It refuses if it holds one of `existing` already. */
export async function makePasskey(existing: Uint8Array[]): Promise<Passkey> {
  const name = `Attribute Hub, ${new Date().toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })}`;
  const credential = await askDevice("No passkey was created. Try again, or choose another way.", () =>
    navigator.credentials.create({
      publicKey: {
        rp: { name: "Attribute Hub" },
        user: { id: randomBytes(16), name, displayName: name },
        challenge: randomBytes(32),
        pubKeyCredParams: [ES256, RS256].map((alg) => ({ type: "public-key", alg })),
        authenticatorSelection: { residentKey: "required", requireResidentKey: true, userVerification: "required" },
        excludeCredentials: existing.map(descriptorOf),
      },
    }),
  );
  const { attestationObject } = credential.response as AuthenticatorAttestationResponse;
  const { authData } = Cbor.decode<{ authData: Uint8Array }>(new Uint8Array(attestationObject));
  return { credentialId: new Uint8Array(credential.rawId), publicKey: wrapDER(coseKeyIn(authData), DER_COSE_OID) };
}

export function toNewKey({ credentialId, publicKey }: Passkey, label: string = deviceLabel()): NewKey {
  return { public_key: publicKey, label, kind: { Passkey: { credential_id: credentialId } } };
}

/** Acts as `only`, or as the passkey that the person picks. It signs one delegation, so there is one prompt. */
export async function passkeyIdentity(only?: Passkey): Promise<Identity> {
  const delegate = await ECDSAKeyIdentity.generate();
  const expiry = new Date(hubNow() + DELEGATION_MS);
  const chain = await DelegationChain.create(new PickedPasskey(only), delegate.getPublicKey(), expiry, {
    targets: [hubId],
  });
  return DelegationIdentity.fromDelegation(delegate, chain);
}

/** A passkey whose public key is known only once it has signed. */
class PickedPasskey extends SignIdentity {
  #der: Uint8Array = new Uint8Array();
  readonly #only: Passkey | undefined;

  constructor(only: Passkey | undefined) {
    super();
    this.#only = only;
  }

  getPublicKey(): PublicKey {
    return { toDer: () => this.#der as DerEncodedPublicKey };
  }

  async sign(challenge: Uint8Array): Promise<Signature> {
    const publicKey: PublicKeyCredentialRequestOptions = {
      challenge: new Uint8Array(challenge),
      userVerification: "required",
      allowCredentials: this.#only && [descriptorOf(this.#only.credentialId)],
    };
    const credential = await askDevice("No passkey was used. Try again, or choose another way.", () =>
      navigator.credentials.get({ publicKey }),
    );
    this.#der = this.#only?.publicKey ?? (await findPublicKey(new Uint8Array(credential.rawId)));
    const response = credential.response as AuthenticatorAssertionResponse;
    // Some password managers give plain arrays where buffers are due.
    return Cbor.encode({
      authenticator_data: new Uint8Array(response.authenticatorData),
      client_data_json: new TextDecoder().decode(new Uint8Array(response.clientDataJSON)),
      signature: new Uint8Array(response.signature),
    }) as Signature;
  }
}

function descriptorOf(credentialId: Uint8Array): PublicKeyCredentialDescriptor {
  return { type: "public-key", id: new Uint8Array(credentialId) };
}

async function askDevice(textIfDeclined: string, ask: () => Promise<Credential | null>): Promise<PublicKeyCredential> {
  if (!window.PublicKeyCredential) throw new PlainError("This browser cannot use passkeys. Choose another way.");
  const credential = await ask().catch((error: Error) => {
    if (error.name === "InvalidStateError") throw new PlainError("This device already has a passkey for your account.");
    return null;
  });
  if (!credential) throw new PlainError(textIfDeclined);
  return credential as PublicKeyCredential;
}

function deviceLabel(): string {
  const systems = ["iPhone", "iPad", "Android", "Windows", "Mac", "Linux"];
  const system = systems.find((name) => navigator.userAgent.includes(name));
  return system ? `Passkey made on ${system}` : "Passkey";
}
