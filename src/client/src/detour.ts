// A Cross-Origin-Opener-Policy, the app's or a provider's, cuts the hub's window off from the page that opened it.
// The window then goes by redirect, and the app's callback page carries the messages to and from that page.

import { AuthenticateError } from "./error.js";

export interface Call {
  jsonrpc: "2.0";
  id: string;
  method: string;
  params: Record<string, unknown>;
}

export type Reply = { result: unknown } | { error: { code: number; message: string } };

type FromCallback = { proof: string } | { reply: string };
type ToCallback = { heard: true } | { goTo: string };

const STATE_PREFIX = "attribute-hub:";
/** How long the callback page waits for a sign of the page that opened the window. */
const PATIENCE_MS = 10_000;

/** The end of the detour that is on the page which called `authenticate`. */
export class Detour {
  /** The address to open, which offers the detour to the hub. */
  readonly url: URL;
  /** Resolves when the window has come to the callback, with the proof that the hub has sent along. */
  readonly begun: Promise<string>;
  readonly #replied: Promise<string>;
  readonly #callback: string;
  /** Names the channel too. Only the hub and the callback page learn it. */
  readonly #state = STATE_PREFIX + crypto.randomUUID();
  readonly #channel = new BroadcastChannel(this.#state);

  /** Undefined where site data is blocked and the browser therefore refuses a broadcast, as Firefox does. */
  static ifPossible(authorizeUrl: URL, callback: string): Detour | undefined {
    try {
      return new Detour(authorizeUrl, callback);
    } catch {
      return undefined;
    }
  }

  private constructor(authorizeUrl: URL, callback: string) {
    this.#callback = callback;
    this.url = new URL(`#${new URLSearchParams({ detour: callback, state: this.#state })}`, authorizeUrl);
    this.#channel.onmessage = () => this.#channel.postMessage({ heard: true } satisfies ToCallback);
    this.begun = this.#next("proof");
    this.#replied = this.#next("reply");
  }

  /** Settles only if the window takes the detour. */
  async send(call: Call): Promise<Reply> {
    const proof = await this.begun;
    const fields = { message: JSON.stringify(call), callback: this.#callback, state: this.#state, proof };
    const goTo = new URL(`#${new URLSearchParams(fields)}`, this.url).href;
    this.#channel.postMessage({ goTo } satisfies ToCallback);
    return JSON.parse(await this.#replied);
  }

  close(): void {
    this.#channel.close();
  }

  #next(field: "proof" | "reply"): Promise<string> {
    return new Promise((resolve) => {
      this.#channel.addEventListener("message", ({ data }) => field in data && resolve(data[field]));
    });
  }
}

/**
 * Call it as the page at `authenticate`'s `callback` loads. It passes the hub's window on, or hands the answer
 * over and closes the window. It gives false if the hub did not send the browser here, and rejects with an
 * `AuthenticateError` if the page that called `authenticate` no longer waits.
 */
export async function finishRedirect(): Promise<boolean> {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [state, proof, reply] = [fields.get("state"), fields.get("proof"), fields.get("message")];
  const message: FromCallback | undefined = reply ? { reply } : proof ? { proof } : undefined;
  if (!state?.startsWith(STATE_PREFIX) || !message) return false;
  history.replaceState(history.state, "", location.pathname + location.search);

  const channel = new BroadcastChannel(state);
  await new Promise<void>((resolve, reject) => {
    const detail = "The page that started it no longer waits. Close this window.";
    setTimeout(reject, PATIENCE_MS, new AuthenticateError("Failed", { detail }));
    channel.onmessage = ({ data }: MessageEvent<ToCallback>) => {
      if ("goTo" in data) location.replace(data.goTo);
      resolve();
    };
    channel.postMessage(message);
  });
  if (reply) window.close();
  return true;
}
