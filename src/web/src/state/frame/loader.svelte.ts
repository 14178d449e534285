import type { Hub } from "../../hub/actor.ts";
import { Cancelled, explain } from "../../hub/errors.ts";
import { session } from "./current-login.svelte.ts";

/** Something that a view reads from the hub. Show it with `Loaded`. */
export class Loader<T> {
  value: T | undefined = $state.raw();
  problem: string | undefined = $state();
  private started = 0;
  private shown = 0;

  constructor(private readonly fetch: (hub: Hub) => Promise<T>) {}

  /** Loads now and after every change, until the function that it returns is called. */
  watch(): () => void {
    session.watchers.add(this.reload);
    void this.reload();
    return () => {
      session.watchers.delete(this.reload);
      // The next person at this browser must not see it, nor an answer that is still on its way.
      this.shown = this.started;
      this.value = undefined;
      this.problem = undefined;
    };
  }

  readonly reload = async (): Promise<void> => {
    const round = ++this.started;
    try {
      const value = await session.read(this.fetch);
      if (round <= this.shown) return;
      this.shown = round;
      this.value = value;
      this.problem = undefined;
    } catch (error) {
      if (round > this.shown && !(error instanceof Cancelled)) this.problem = explain(error);
    }
  };
}
