import type { AppRequest, Prompt, Provider } from "../../hub/types.ts";
import type { Login } from "../../protocol/login/login.ts";
import type { BoundToken, LatestAppRequest, NewLogin } from "../../protocol/login/sign-in.ts";

/** How a screen hands control back to the flow. */
export interface Exits<Result> {
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/** What the person wants when all their earlier answers still stand. */
export type Wish = "continue" | "review";

export type Screen =
  // A call to the hub cannot be taken back, so there is no way to cancel while one is under way.
  | { kind: "waiting"; text: string; cancellable?: boolean }
  | ({ kind: "signIn"; notice: string | undefined; app: LatestAppRequest } & Exits<NewLogin>)
  | ({ kind: "provider"; provider: Provider } & Exits<BoundToken | undefined>)
  // With `isFurther`, this window has already given the app a sign-in.
  | ({ kind: "continue"; login: Login; app: AppRequest; prompt: Prompt; isFurther: boolean } & Exits<Wish>)
  | ({ kind: "consent"; login: Login; app: AppRequest; prompt: Prompt } & Exits<bigint>)
  | ({ kind: "retry"; text: string } & Exits<void>)
  | { kind: "end"; title: string; text: string };

/** Thrown by a screen when the person wants to sign in as someone else. */
export class SwitchAnchor extends Error {}
