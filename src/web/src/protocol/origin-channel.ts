/** Carries messages between windows of the hub, and to no other origin. */
export interface OriginChannel {
  onmessage: ((event: MessageEvent) => void) | null;
  postMessage(message: object): void;
  close(): void;
}

/** Where site data is blocked, Firefox refuses a broadcast. A window can then reach only the one that opened it. */
export function originChannel(name: string): OriginChannel {
  try {
    return new BroadcastChannel(name);
  } catch {
    return new ThroughOpener();
  }
}

class ThroughOpener implements OriginChannel {
  onmessage: OriginChannel["onmessage"] = null;
  /** The opener, until another window has spoken. */
  #peer: Window | null = window.opener;
  readonly #listening = new AbortController();

  constructor() {
    addEventListener("message", (event) => this.#receive(event), { signal: this.#listening.signal });
  }

  postMessage(message: object): void {
    this.#peer?.postMessage(message, location.origin);
  }

  close(): void {
    this.#listening.abort();
  }

  #receive(event: MessageEvent): void {
    if (event.origin !== location.origin) return;
    this.#peer = event.source as Window | null;
    this.onmessage?.(event);
  }
}
