import type { AppRequest, Prompt, Provider } from "../../hub/types.ts";
import type { Arrival, Login } from "../../protocol/login/login.ts";
import type { RideAlong } from "../../protocol/login/sign-in.ts";
import type { Pass } from "../../protocol/provider/one-click.ts";

/** How a screen hands control back to the flow. */
export interface Exits<Result> {
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

export type Screen =
  // A call to the hub cannot be taken back, so there is no way to cancel while one is under way.
  | { kind: "waiting"; text: string; cancellable?: boolean }
  | ({ kind: "signIn"; notice: string | undefined; app: RideAlong } & Exits<Arrival>)
  | ({ kind: "provider"; provider: Provider } & Exits<Pass | undefined>)
  | ({ kind: "continue"; login: Login; prompt: Prompt } & Exits<"continue" | "review">)
  | ({ kind: "consent"; login: Login; app: AppRequest; prompt: Prompt } & Exits<bigint>)
  | ({ kind: "retry"; text: string } & Exits<void>)
  | { kind: "end"; title: string; text: string };

/** Thrown by a screen when the person wants to use another account. */
export class SwitchAccount extends Error {}
