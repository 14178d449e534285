// The sign-in window from start to end:
//
//   connect ─> (1-click: provider) ─> request ─> sign in or confirm ─> (consent) ─> fetch ─> answer
//                                        ^───────────────────────────────────────────────────────┘

import { causedBy, explain, type HubError, ok, PlainError } from "../../hub/errors.ts";
import { catchingUp } from "../../hub/lag.ts";
import type { Signed } from "../../hub/types.ts";
import { findDetour, leaveOnDetour, takeTripFromDetour } from "../../protocol/app/detour.ts";
import { ABORTED, INTERACTION_REQUIRED, INVALID_PARAMS, RpcError, toRpcError } from "../../protocol/app/errors.ts";
import { AppLink, findChannel } from "../../protocol/app/link.ts";
import { storedLogin } from "../../protocol/login/login.ts";
import { noteThatOpenerWasCut } from "../../protocol/login/one-click.ts";
import { isBehindProvider } from "../../protocol/provider/answer.ts";
import { type FinishedTrip, takeFinishedTrip } from "../../protocol/provider/trip.ts";
import type { Approval, StartingPoint } from "./approval.ts";
import { Display } from "./display.svelte.ts";
import { InteractiveApproval } from "./interactive.ts";
import { finishOneClick, startOneClick } from "./one-click.ts";
import { SignInWindow } from "./sign-in-window.ts";
import { SilentApproval } from "./silent.ts";

const APP_CHECK_MS = 1000;
/** A window that the app's own policy has cut off cannot be told from one that no app has opened. */
const NO_APP_TEXT =
  "This page opens when an app asks you to sign in. Start from the app. If you did, it has cut its link to this " +
  "window. Go back to it and sign in another way, or tell its makers this: send Cross-Origin-Opener-Policy as " +
  "same-origin-allow-popups.";

/** The hub's causes that can only be the app's doing, and that say nothing about the person. */
export function isAppsFault(error: unknown): error is HubError {
  return causedBy(error, "InvalidOrigin", "InvalidKey", "InvalidArgument");
}

export class Flow {
  readonly display: Display = new Display();
  readonly #query = new URLSearchParams(location.search);
  #link: AppLink | undefined;

  async run(): Promise<void> {
    try {
      const trip = takeFinishedTrip() ?? takeTripFromDetour();
      const resume = trip !== undefined || wasReloaded();
      const signInWindow = await this.#connect(resume, trip);
      const start = trip ? await finishOneClick(trip) : await this.#start(signInWindow, resume);
      const approval = signInWindow.isSilent
        ? new SilentApproval(signInWindow, start.login, this.#query.get("hint"))
        : new InteractiveApproval(signInWindow, start);
      signInWindow.link.open();
      for (;;) await serveBatch(signInWindow, approval);
    } catch (error) {
      const isForDeveloper = error instanceof RpcError && error.code !== INTERACTION_REQUIRED;
      this.#end(
        toRpcError(error),
        "You cannot sign in from here",
        isForDeveloper ? refusalText(error) : explain(error),
      );
    }
  }

  cancel(): void {
    this.#end(new RpcError(ABORTED, "The sign-in was cancelled."), "Cancelled", "You can close this window.");
    this.#link?.channel.leave();
  }

  async #connect(resume: boolean, trip: FinishedTrip | undefined): Promise<SignInWindow> {
    const detour = findDetour(resume);
    const channel = await findChannel(resume, isBehindProvider);
    if (!channel && detour) {
      await leaveOnDetour(detour, trip).catch((error) => {
        if (trip) noteThatOpenerWasCut(trip);
        throw error;
      });
    }
    if (!channel && trip) {
      noteThatOpenerWasCut(trip);
      throw new PlainError("This window lost its link to the app. Reload the app, then sign in once more.");
    }
    if (!channel) throw new PlainError(NO_APP_TEXT);

    this.display.appOrigin = channel.origin;
    this.#link = new AppLink(channel, (error) => {
      this.display.refusal = refusalText(error);
    });
    setInterval(() => this.#endIfAppIsGone(), APP_CHECK_MS);
    return new SignInWindow(this.display, this.#link, this.#query.get("prompt") === "none");
  }

  async #start(signInWindow: SignInWindow, resume: boolean): Promise<StartingPoint> {
    const provider = this.#query.get("openid");
    if (provider && !signInWindow.isSilent) return startOneClick(signInWindow, provider, resume);
    return { login: await storedLogin() };
  }

  #endIfAppIsGone(): void {
    if (!this.#link?.channel.isGone()) return;
    this.#end(toRpcError(undefined), "The app was closed", "Open it again to sign in. You can close this window.");
  }

  #end(errorForApp: RpcError, title: string, text: string): void {
    this.display.showFinal(title, text);
    this.#link?.refuseAll(errorForApp);
  }
}

/** Answers one batch of requests, or deals with what stood in its way. What it throws ends the sign-in. */
async function serveBatch(signInWindow: SignInWindow, approval: Approval): Promise<void> {
  try {
    const { login, ticket } = await approval.prepare();
    const fetchSigned = async (): Promise<Signed> => ok(await login.hub.get_signed({ ticket }));
    const signed = await signInWindow.callHub(() => catchingUp(fetchSigned));
    // The batch is gone if the window has ended meanwhile.
    const app = signInWindow.link.queue.batch();
    if (app) signInWindow.allowance.spendOn(app);
    approval.checkSigned?.(signed);
    await signInWindow.link.queue.succeed(signed);
    signInWindow.display.show({ kind: "end", title: "All done", text: "You can go back to the app." });
  } catch (error) {
    if (isAppsFault(error)) throw new RpcError(INVALID_PARAMS, error.refusal.message);
    if (error instanceof RpcError) throw error;
    await approval.recover(error);
  }
}

function refusalText(error: RpcError): string {
  return `The app's request cannot be used. Go back to the app, and tell its makers this: ${error.message}`;
}

function wasReloaded(): boolean {
  const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return navigation?.type === "reload";
}
