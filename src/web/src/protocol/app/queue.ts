import { type AppRequest, emptyRequest, type Signed } from "../../hub/types.ts";
import { GENERIC, RpcError, toRpcError } from "./errors.ts";
import { effectiveOrigin } from "./origin.ts";
import { type Request, toSignedParts } from "./request.ts";

/** A request whose origin has been checked. */
interface Admitted {
  request: Request;
  origin: string;
}

const MAX_WAITING = 16;
/** Stock clients send the sign-in and the attribute request a few milliseconds apart. */
const GATHER_MS = 50;

/**
 * The app's unanswered requests. Those that one call to the hub can answer form the batch. The batch
 * grows only in `gather`, so a consent screen's answer cannot land on a request that came after it.
 */
export class Queue {
  /** Hears each request's origin, once that has been checked. */
  onadmitted: ((origin: string) => void) | undefined;
  readonly #appOrigin: string;
  readonly #onrefused: (error: RpcError) => void;
  readonly #origins = new Map<string | undefined, Promise<string>>();
  readonly #unanswered = new Set<Request>();
  #waiting: Admitted[] = [];
  #batch: Admitted[] = [];
  #closedWith: RpcError | undefined;
  #wake: (() => void) | undefined;

  constructor(appOrigin: string, onrefused: (error: RpcError) => void) {
    this.#appOrigin = appOrigin;
    this.#onrefused = onrefused;
  }

  async add(request: Request): Promise<void> {
    if (this.#closedWith) return request.fail(this.#closedWith);
    if (this.#unanswered.size >= MAX_WAITING) {
      return request.fail(new RpcError(GENERIC, `At most ${MAX_WAITING} requests can wait at once.`));
    }
    this.#unanswered.add(request);
    try {
      const admitted = { request, origin: await this.#originOf(request) };
      if (this.#closedWith) return;
      this.#waiting.push(admitted);
      this.#wake?.();
      this.onadmitted?.(admitted.origin);
    } catch (error) {
      const refusal = toRpcError(error);
      this.#fail(request, refusal);
      this.#onrefused(refusal);
    }
  }

  /** Adds what fits to the batch. */
  gather(): AppRequest | undefined {
    for (const admitted of this.#waiting) {
      if (this.#batch.every((other) => fitTogether(admitted, other))) this.#batch.push(admitted);
    }
    this.#waiting = this.#waiting.filter((admitted) => !this.#batch.includes(admitted));
    return this.batch();
  }

  /** The batch as one request to the hub. */
  batch(): AppRequest | undefined {
    if (this.#batch.length === 0) return undefined;
    const app = emptyRequest(this.#batch[0].origin);
    if (app.origin !== this.#appOrigin) app.asking_origin = [this.#appOrigin];
    if (signalsGlobalPrivacyControl()) app.global_privacy_control = [true];
    return Object.assign(app, ...this.#batch.map(({ request }) => request.wants));
  }

  /** As `gather`, but waits until there is a request. */
  async next(): Promise<AppRequest> {
    for (;;) {
      const app = this.gather();
      if (app) return app;
      await this.nextAdmission();
      await new Promise((resolve) => setTimeout(resolve, GATHER_MS));
    }
  }

  /** Resolves when the next request has been admitted. */
  nextAdmission(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  async succeed(signed: Signed): Promise<void> {
    const parts = toSignedParts(signed);
    for (const { request } of this.#batch) {
      if (this.#unanswered.has(request)) await request.succeed(parts);
      this.#unanswered.delete(request);
    }
    this.#batch = [];
  }

  /** Refuses every request, also those still to come: an app cannot ask until the person gives in. */
  close(error: RpcError): void {
    this.#closedWith = error;
    this.#batch = [];
    this.#waiting = [];
    for (const request of this.#unanswered) this.#fail(request, error);
  }

  /** Each derivation origin is checked once. */
  #originOf({ derivationOrigin }: Request): Promise<string> {
    const origin = this.#origins.get(derivationOrigin) ?? effectiveOrigin(this.#appOrigin, derivationOrigin);
    this.#origins.set(derivationOrigin, origin);
    return origin;
  }

  #fail(request: Request, error: RpcError): void {
    if (this.#unanswered.delete(request)) request.fail(error);
  }
}

function fitTogether(a: Admitted, b: Admitted): boolean {
  const wantSamePart = Object.keys(a.request.wants).some((part) => part in b.request.wants);
  return a.origin === b.origin && !wantSamePart;
}

/** Whether this browser asks sites not to sell or share the person's data. */
function signalsGlobalPrivacyControl(): boolean {
  return "globalPrivacyControl" in navigator && navigator.globalPrivacyControl === true;
}
