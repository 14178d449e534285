import type { Hub } from "../../hub/actor.ts";
import { Cancelled, explain } from "../../hub/errors.ts";
import { currentLogin } from "./current-login.svelte.ts";

/** Something that a view reads from the hub. Show it with `Loaded`. */
export class Loader<T> {
  value: T | undefined = $state.raw();
  problem: string | undefined = $state();
  private roundsStarted = 0;
  private roundShown = 0;

  constructor(private readonly fetch: (hub: Hub) => Promise<T>) {}

  /** Loads now and after every change, until the function that it returns is called. */
  watch(): () => void {
    currentLogin.watchers.add(this.reload);
    void this.reload();
    return () => {
      currentLogin.watchers.delete(this.reload);
      // The next person at this browser must not see it, nor an answer that is still on its way.
      this.roundShown = this.roundsStarted;
      this.value = undefined;
      this.problem = undefined;
    };
  }

  readonly reload = async (): Promise<void> => {
    const round = ++this.roundsStarted;
    try {
      const value = await currentLogin.read(this.fetch);
      if (round <= this.roundShown) return;
      this.roundShown = round;
      this.value = value;
      this.problem = undefined;
    } catch (error) {
      if (round <= this.roundShown || error instanceof Cancelled) return;
      this.problem = explain(error);
    }
  };
}
