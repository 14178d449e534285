import type { RpcError } from "./errors.ts";
import { openerChannel } from "./opener.ts";
import { Queue } from "./queue.ts";
import { redirectChannel } from "./redirect.ts";
import type { Channel } from "./request.ts";

/** The channel on which an app has reached this window, if one has. `openerChannel` explains the arguments. */
export async function findChannel(resume: boolean, mayFreeze: () => boolean): Promise<Channel | undefined> {
  const redirect = await redirectChannel(resume);
  if (redirect) return redirect;
  return window.opener ? openerChannel(window.opener, resume, mayFreeze) : undefined;
}

/** The channel to one app, and the requests that have come through it. */
export class AppLink {
  readonly channel: Channel;
  readonly queue: Queue;
  readonly #onrefused: (error: RpcError) => void;
  #isOpen = false;

  /** `onrefused` hears of each request that was turned down before it reached the person. */
  constructor(channel: Channel, onrefused: (error: RpcError) => void) {
    this.channel = channel;
    this.queue = new Queue(channel.origin, onrefused);
    this.#onrefused = onrefused;
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** Lets the app's requests in. From then on the window must not leave for a provider. */
  open(): void {
    if (this.#isOpen) return;
    this.#isOpen = true;
    this.channel.open((request) => this.queue.add(request), this.#onrefused);
  }

  /** Answers every request with `error`, also those that the app has been told to hold back. */
  refuseAll(error: RpcError): void {
    this.queue.close(error);
    this.open();
  }
}
