// A challenge is | expiry, 8 bytes | random, 8 bytes | HMAC-SHA-256 of both, first 16 bytes |.

import { equalBytes } from "@noble/curves/utils";
import { hmac } from "@noble/hashes/hmac";
import { sha256 } from "@noble/hashes/sha2";
import { concatBytes, randomBytes } from "@noble/hashes/utils";
import { currentTime, fromBase64, MINUTE, toBase64 } from "./bytes.js";
import { fail, parsing } from "./error.js";

/** Where several server processes share which challenges have been used. */
export interface ChallengeStore {
  /** Records the challenge until `expiresAt`, in one atomic step, and says whether it was new. */
  add(challenge: string, expiresAt: Date): boolean | Promise<boolean>;
}

const LIFETIME = 30n * MINUTE;

/**
 * Hands out challenges that work once, within 30 minutes. Handing one out stores nothing.
 * By default they belong to this process, and a restart voids them.
 */
export class Challenges {
  readonly #secret: Uint8Array;
  readonly #store: ChallengeStore | undefined;
  readonly #used = new Map<string, bigint>();
  /** The latest expiry dropped from `#used`. A clock that steps back must not revive it. */
  #forgottenUntil = 0n;

  /** Processes that share a secret of 32 random bytes must share a store too, or each would take a replay. */
  constructor(shared?: { secret: Uint8Array; store: ChallengeStore }) {
    if (shared && !(shared.secret instanceof Uint8Array && shared.secret.length >= 32 && shared.store)) {
      fail("InvalidConfig", "shared challenges need a secret of 32 bytes and a store");
    }
    this.#secret = shared?.secret ?? randomBytes(32);
    this.#store = shared?.store;
  }

  create(now: bigint = currentTime()): string {
    const stamp = Uint8Array.from(randomBytes(16));
    new DataView(stamp.buffer).setBigUint64(0, now + LIFETIME);
    return toBase64(concatBytes(stamp, this.#tag(stamp)));
  }

  /** Uses a challenge up, or throws. `verify` calls it once all else has passed. */
  async redeem(challenge: string, now: bigint = currentTime()): Promise<void> {
    const bytes = parsing("WrongNonce", undefined, () => fromBase64(challenge));
    if (!equalBytes(bytes.subarray(16), this.#tag(bytes.subarray(0, 16)))) fail("WrongNonce");
    const expiry = new DataView(bytes.buffer).getBigUint64(0);
    if (expiry < now || expiry <= this.#forgottenUntil) fail("NonceExpired");
    // Beyond the expiry, since another process's clock may be behind.
    const until = new Date(Number((expiry + 5n * MINUTE) / 1_000_000n));
    if (!(this.#store ? await this.#store.add(challenge, until) : this.#add(challenge, expiry, now))) fail("NonceUsed");
  }

  #add(challenge: string, expiry: bigint, now: bigint): boolean {
    if (this.#used.has(challenge)) return false;
    for (const [old, oldExpiry] of this.#used) {
      if (oldExpiry >= now) break;
      this.#used.delete(old);
      if (oldExpiry > this.#forgottenUntil) this.#forgottenUntil = oldExpiry;
    }
    this.#used.set(challenge, expiry);
    return true;
  }

  #tag(stamp: Uint8Array): Uint8Array {
    return hmac(sha256, this.#secret, stamp).subarray(0, 16);
  }
}
