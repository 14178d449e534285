import { explain } from "../../hub/errors.ts";
import { AppProfiles } from "./app-profiles.svelte.ts";
import type { Exits, Screen } from "./screen.ts";

/** What the sign-in window shows. */
export class Display {
  screen: Screen = $state.raw({ kind: "waiting", text: "Connecting to the app…" });
  appOrigin: string | undefined = $state();
  readonly profiles: AppProfiles = new AppProfiles();
  /** Why one of the app's requests was turned down. */
  refusal: string | undefined = $state();

  #isFinal = false;

  show(screen: Screen): void {
    if (!this.#isFinal) this.screen = screen;
  }

  /** Shows a screen that nothing replaces, not even the reply to a call that is still under way. */
  showFinal(title: string, text: string): void {
    this.show({ kind: "end", title, text });
    this.#isFinal = true;
  }

  /** Shows a screen, and waits until the person leaves it. */
  ask<Result = void>(screen: (exits: Exits<Result>) => Screen): Promise<Result> {
    return new Promise((resolve, reject) => this.show(screen({ resolve, reject })));
  }

  askToRetry(error: unknown): Promise<void> {
    return this.ask((exits) => ({ kind: "retry", text: explain(error), ...exits }));
  }
}
