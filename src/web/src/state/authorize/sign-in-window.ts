import { HubError, ok } from "../../hub/errors.ts";
import type { AppRequest, Prompt } from "../../hub/types.ts";
import type { AppLink } from "../../protocol/app/link.ts";
import type { Login } from "../../protocol/login/login.ts";
import { Allowance } from "./allowance.ts";
import type { Display } from "./display.svelte.ts";

/** The sign-in window between one app and the hub. It tells the person whenever it waits for either. */
export class SignInWindow {
  readonly allowance: Allowance;

  constructor(
    readonly display: Display,
    readonly link: AppLink,
    /** With `prompt=none` the person is asked nothing. */
    readonly isSilent: boolean,
  ) {
    this.allowance = new Allowance(link.channel.isHeldByApp);
    // Whichever screen follows, so that the download tells the app nothing about the person.
    if (!isSilent) link.queue.onadmitted = (origin) => display.profiles.load(origin);
  }

  nextRequest(): Promise<AppRequest> {
    const saysAllDone = this.display.screen.kind === "end";
    if (!saysAllDone) this.display.show({ kind: "waiting", text: "One moment…", cancellable: true });
    return this.link.queue.next();
  }

  fetchPrompt(login: Login, app: AppRequest): Promise<Prompt> {
    return this.callHub(async () => ok(await login.hub.get_prompt({ app })));
  }

  /** Repeats a call that did not get through, each time the person asks. The hub's own `Err` is thrown. */
  async callHub<T>(call: () => Promise<T>): Promise<T> {
    for (;;) {
      this.display.show({ kind: "waiting", text: "One moment…" });
      try {
        return await call();
      } catch (error) {
        if (error instanceof HubError || this.isSilent) throw error;
        // While it is told to wait, a stock client would not notice the person closing this window.
        this.link.open();
        await this.display.askToRetry(error);
      }
    }
  }
}
