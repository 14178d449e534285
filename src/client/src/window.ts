import { Signer } from "@icp-sdk/signer";
import { PostMessageTransport } from "@icp-sdk/signer/web";
import { AuthenticateError } from "./error.js";

export interface WindowOptions {
  features: string;
  connectTimeoutMs: number;
}

const POLL_MS = 200;
/** A closed window is noticed at once, so silence can be long: phones pause a window that is in the background. */
const SILENCE_MS = 10 * 60_000;

/**
 * The hub's window, spoken to through the stock client's transport. That transport takes minutes to
 * notice a closed window and trusts whichever page answers first, so it gets a narrowed view of `window`.
 */
export class HubWindow {
  /** Rejects once the window is closed or stays silent. Never resolves. */
  readonly lost: Promise<never>;
  readonly #popup: Window;
  readonly #signer: Signer;
  readonly #listening = new AbortController();

  /** Opens the window, so it must run within the person's click. */
  constructor(url: URL, { features, connectTimeoutMs }: WindowOptions) {
    const transport = new PostMessageTransport({
      url: url.href,
      window: this.#narrowedWindow(url.origin),
      establishTimeout: connectTimeoutMs,
      pendingTimeout: SILENCE_MS,
      disconnectTimeout: SILENCE_MS,
      statusPollingRate: 100,
      // It would refuse a form's submit event and a key press, which browsers allow.
      detectNonClickEstablishment: false,
    });
    const popup = window.open(url, "_blank", features);
    if (!popup) throw new AuthenticateError("PopupBlocked");
    this.#popup = popup;
    this.#signer = new Signer({ transport, autoCloseTransportChannel: false });
    this.lost = new Promise((_, reject) => {
      this.#signer.openChannel().then(
        (channel) => channel.addEventListener("close", () => reject(new AuthenticateError("HubUnreachable"))),
        (cause) => reject(new AuthenticateError("HubUnreachable", { cause })),
      );
      const watch = setInterval(() => popup.closed && reject(new AuthenticateError("WindowClosed")), POLL_MS);
      this.#listening.signal.addEventListener("abort", () => clearInterval(watch));
    });
  }

  async call(method: string, params: Record<string, unknown>): Promise<unknown> {
    const response = await this.#signer.sendRequest({ jsonrpc: "2.0", id: crypto.randomUUID(), method, params });
    if ("result" in response) return response.result;
    const { code, message } = response.error;
    if (code === 3001) throw new AuthenticateError("Cancelled");
    if (code === -32602 || code === 3000) throw new AuthenticateError("InvalidRequest", { detail: message });
    throw new AuthenticateError("Failed", { cause: response.error });
  }

  close(): void {
    this.#listening.abort();
    this.#popup.close();
  }

  #narrowedWindow(hubOrigin: string): Window {
    const { signal } = this.#listening;
    const listeners = new Set<(event: MessageEvent) => void>();
    const relay = (event: MessageEvent): void => {
      if (event.source !== this.#popup || event.origin !== hubOrigin || !event.data) return;
      for (const listener of [...listeners]) listener(event);
    };
    const view = {
      // The transport tries again after a failure, and must not open a second window.
      open: () => (signal.aborted ? null : this.#popup),
      focus: () => signal.aborted || window.focus(),
      addEventListener(_: "message", listener: (event: MessageEvent) => void): void {
        window.addEventListener("message", relay, { signal });
        listeners.add(listener);
      },
      removeEventListener: (_: "message", listener: (event: MessageEvent) => void) => listeners.delete(listener),
    };
    return view as unknown as Window;
  }
}
