import { Signer } from "@icp-sdk/signer";
import { PostMessageTransport } from "@icp-sdk/signer/web";
import { type Call, Detour } from "./detour.js";
import { AuthenticateError } from "./error.js";

export interface WindowOptions {
  features: string;
  connectTimeoutMs: number;
  /** Where the window can go by redirect if it is cut off from this page. */
  callback: string | undefined;
}

const POLL_MS = 200;
/** A closed window is noticed at once, so silence can be long: phones pause a window that is in the background. */
const SILENCE_MS = 10 * 60_000;
/** Nothing tells of a window that is closed on its detour. The hub's own login ends after this long. */
const DETOUR_MS = 30 * 60_000;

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
  readonly #detour: Detour | undefined;
  #isOnDetour = false;
  /** Whether the hub's last word was "ready". Such a window goes nowhere, so nothing can cut it off. */
  #stays = false;

  /** Opens the window, so it must run within the person's click. */
  constructor(url: URL, { features, connectTimeoutMs, callback }: WindowOptions) {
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
    this.#detour = callback === undefined ? undefined : Detour.ifPossible(url, callback);
    const popup = window.open(this.#detour?.url ?? url, "_blank", features);
    if (!popup) {
      this.#detour?.close();
      throw new AuthenticateError("PopupBlocked");
    }
    this.#popup = popup;
    this.#signer = new Signer({ transport, autoCloseTransportChannel: false });
    this.lost = Promise.race([this.#whenClosed(), this.#whenSilent(), this.#whenDetourIsAbandoned()]);
  }

  async call(method: string, params: Record<string, unknown>): Promise<unknown> {
    const call: Call = { jsonrpc: "2.0", id: crypto.randomUUID(), method, params };
    const direct = this.#unlessOnDetour(this.#signer.sendRequest(call));
    const response = await Promise.race([direct, this.#detour?.send(call) ?? direct]);
    if ("result" in response) return response.result;
    const { code, message } = response.error;
    if (code === 3001) throw new AuthenticateError("Cancelled");
    if (code === -32602 || code === 3000) throw new AuthenticateError("InvalidRequest", { detail: message });
    throw new AuthenticateError("Failed", { cause: response.error });
  }

  close(): void {
    this.#listening.abort();
    this.#detour?.close();
    this.#popup.close();
  }

  /** A window that is cut off looks closed too. */
  #whenClosed(): Promise<never> {
    return new Promise((_, reject) => {
      const watch = setInterval(() => {
        const mayTakeDetour = this.#detour !== undefined && !this.#stays;
        if (this.#popup.closed && !mayTakeDetour) reject(new AuthenticateError("WindowClosed"));
      }, POLL_MS);
      this.#listening.signal.addEventListener("abort", () => clearInterval(watch));
    });
  }

  #whenSilent(): Promise<never> {
    const silent = new Promise<never>((_, reject) => {
      this.#signer.openChannel().then(
        (channel) => channel.addEventListener("close", () => reject(new AuthenticateError("HubUnreachable"))),
        (cause) => reject(new AuthenticateError("HubUnreachable", { cause })),
      );
    });
    return this.#unlessOnDetour(silent);
  }

  #whenDetourIsAbandoned(): Promise<never> {
    return new Promise((_, reject) => {
      this.#detour?.begun.then(() => {
        this.#isOnDetour = true;
        const timer = setTimeout(reject, DETOUR_MS, new AuthenticateError("WindowClosed"));
        this.#listening.signal.addEventListener("abort", () => clearTimeout(timer));
      });
    });
  }

  /** The transport gives up on a window that is on its detour, which is no failure. */
  #unlessOnDetour<T>(direct: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => direct.then(resolve, (error) => this.#isOnDetour || reject(error)));
  }

  #narrowedWindow(hubOrigin: string): Window {
    const { signal } = this.#listening;
    const listeners = new Set<(event: MessageEvent) => void>();
    const relay = (event: MessageEvent): void => {
      if (event.source !== this.#popup || event.origin !== hubOrigin || !event.data) return;
      if (["ready", "pending"].includes(event.data.result)) this.#stays = event.data.result === "ready";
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
