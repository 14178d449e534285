import type { Signed } from "../../hub/types.ts";
import type { Login } from "../../protocol/login/login.ts";
import type { BoundToken } from "../../protocol/login/sign-in.ts";

/** What the window holds before it looks at the app's first request. */
export interface StartingPoint {
  login?: Login;
  oneClickToken?: BoundToken;
  /** Why the person has to sign in after all. */
  notice?: string;
}

/** Signatures that the hub has prepared, and that `login` can fetch. */
export interface Prepared {
  login: Login;
  ticket: bigint;
}

/** A way to get the app's requests agreed to: by asking the person, or from their earlier answers alone. */
export interface Approval {
  /** Has the hub prepare the signatures for the next batch of requests. */
  prepare(): Promise<Prepared>;
  /** Throws if what the hub has signed must not go to the app. */
  checkSigned?(signed: Signed): void;
  /** Gets ready to try the batch again, or throws if the error ends the sign-in. */
  recover(error: unknown): Promise<void>;
}
