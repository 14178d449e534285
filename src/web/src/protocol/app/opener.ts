// The channel to the window that opened this one: ICRC-29, and the legacy messages.

import { PlainError } from "../../hub/errors.ts";
import { WindowStorage } from "../window-storage.ts";
import { RpcError } from "./errors.ts";
import { isLegacyRequest, LEGACY_READY, takeLegacyRequest } from "./legacy.ts";
import type { Channel, Request } from "./request.ts";
import { type Call, isCall, takeCall } from "./rpc.ts";

/** What a later page of this window needs to carry on with the same app. */
interface OpenerState {
  origin: string;
  legacy: boolean;
  /** The latest `icrc29_status` call. */
  statusId: Call["id"] | undefined;
  unanswered: Call[];
}

const GREETING_TIMEOUT_MS = 20_000;
/** Longer than a background tab's timers take, and shorter than the 2 seconds after which a client gives up. */
const LOST_CALL_MS = 1100;

/** Time for the last answers to reach the app. */
const CLOSE_AFTER_MS = 500;

const storage = new WindowStorage<OpenerState>("opener");

/**
 * With `resume`, carries on with the app that an earlier page of this window spoke to.
 * While `mayFreeze` holds, the client is told to put up with silence.
 */
export async function openerChannel(opener: Window, resume: boolean, mayFreeze: () => boolean): Promise<Channel> {
  const earlier = storage.take();
  const state = resume && earlier ? earlier : await awaitGreeting(opener);
  return new OpenerChannel(opener, state, mayFreeze);
}

/** Pins the origin of the opener's first message. */
function awaitGreeting(opener: Window): Promise<OpenerState> {
  return new Promise((resolve, reject) => {
    const silent = new PlainError("The app did not ask for anything. Go back to it and start signing in again.");
    setTimeout(reject, GREETING_TIMEOUT_MS, silent);
    addEventListener("message", function greet({ source, origin, data }) {
      const legacy = isLegacyRequest(data);
      const isGreeting = source === opener && (legacy || isStatusCall(data));
      if (!isGreeting) return;
      removeEventListener("message", greet);
      if (origin === "null") reject(new PlainError("A sandboxed frame or a local file cannot sign you in."));
      else resolve({ origin, legacy, statusId: legacy ? undefined : data.id, unanswered: [] });
    });
    if (location.hash === "#authorize") opener.postMessage(LEGACY_READY, "*");
  });
}

function isStatusCall(message: unknown): message is Call {
  return isCall(message) && message.method === "icrc29_status";
}

class OpenerChannel implements Channel {
  readonly origin: string;
  readonly isHeldByApp: boolean = true;
  readonly #opener: Window;
  readonly #state: OpenerState;
  readonly #mayFreeze: () => boolean;
  #reminder: ReturnType<typeof setTimeout> | undefined;
  /** Set once the channel is open. */
  #deliver: ((taken: Request | RpcError | undefined) => void) | undefined;

  constructor(opener: Window, state: OpenerState, mayFreeze: () => boolean) {
    this.origin = state.origin;
    this.#opener = opener;
    this.#state = state;
    this.#mayFreeze = mayFreeze;
    addEventListener("message", (event) => this.#receive(event));
    addEventListener("pagehide", () => this.save());
  }

  /** "pending" makes the client queue its requests and wait 5 minutes, where silence would get 2. */
  hold(): void {
    this.#answerStatus("pending");
  }

  open(onrequest: (request: Request) => void, onrefused: (error: RpcError) => void): void {
    this.#deliver = (taken) => {
      if (taken instanceof RpcError) onrefused(taken);
      else if (taken) onrequest(taken);
    };
    // Each of these makes the client speak again: it calls only in reply, and its last call may be lost.
    if (this.#state.legacy) this.#post(LEGACY_READY);
    else this.#heartbeat();
    for (const call of this.#state.unanswered) this.#take(call);
  }

  save(): void {
    storage.tryWrite(this.#state);
  }

  leave(): void {
    setTimeout(() => window.close(), CLOSE_AFTER_MS);
  }

  isGone(): boolean {
    return this.#opener.closed;
  }

  #receive({ source, origin, data }: MessageEvent): void {
    if (source !== this.#opener || origin !== this.origin) return;
    if (isStatusCall(data)) {
      this.#state.statusId = data.id;
      if (this.#deliver) this.#heartbeat();
    } else if (isCall(data)) {
      this.#state.unanswered.push(data);
      if (this.#deliver) this.#take(data);
    } else if (isLegacyRequest(data)) {
      this.#deliver?.(takeLegacyRequest(data, (reply) => this.#post(reply)));
    }
  }

  #take(call: Call): void {
    const taken = takeCall(call, (reply) => {
      this.#state.unanswered = this.#state.unanswered.filter((other) => other !== call);
      this.#post(reply);
    });
    this.#deliver?.(taken);
  }

  /** The stock client calls only in reply, so one lost message would end the exchange. A second answer revives it. */
  #heartbeat(): void {
    const answer = (): void => this.#answerStatus(this.#mayFreeze() ? "pending" : "ready");
    answer();
    clearTimeout(this.#reminder);
    this.#reminder = setTimeout(answer, LOST_CALL_MS);
  }

  #answerStatus(result: "pending" | "ready"): void {
    if (this.#state.statusId !== undefined) this.#post({ jsonrpc: "2.0", id: this.#state.statusId, result });
  }

  #post(message: object): void {
    this.#opener.postMessage(message, this.origin);
  }
}
