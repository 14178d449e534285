import { Cancelled, explain } from "../hub/errors.ts";

/** Something the person started: whether it is under way, and why it failed. One at a time. */
export class Task {
  busy: boolean = $state(false);
  problem: string | undefined = $state();

  async run(work: () => Promise<unknown>): Promise<void> {
    if (this.busy) return;
    this.busy = true;
    this.problem = undefined;
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Cancelled)) this.problem = explain(error);
    } finally {
      this.busy = false;
    }
  }
}
