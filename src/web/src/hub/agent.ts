import { AgentError, HttpAgent, IngressExpiryInvalidErrorCode } from "@icp-sdk/core/agent";
import { Principal } from "@icp-sdk/core/principal";
import { noteHubTime } from "./clock.ts";
import { toDate } from "./types.ts";

type Args<Method extends "call" | "query" | "readState"> = Parameters<HttpAgent[Method]>;
type Result<Method extends "call" | "query" | "readState"> = ReturnType<HttpAgent[Method]>;

/**
 * An agent for a device whose clock is wrong. The stock one takes the network's time once, and then fails
 * every request that it had already signed, and every one after the clock has been put right.
 */
export class ClockProofAgent extends HttpAgent {
  override call(...args: Args<"call">): Result<"call"> {
    return this.#onNetworkTime(args[0], () => super.call(...args));
  }

  override async query(...args: Args<"query">): Result<"query"> {
    const response = await this.#onNetworkTime(args[0], () => super.query(...args));
    const [signature] = response.signatures ?? [];
    if (signature) noteHubTime(toDate(BigInt(signature.timestamp)));
    return response;
  }

  override readState(...args: Args<"readState">): Result<"readState"> {
    return this.#onNetworkTime(args[0], () => super.readState(...args));
  }

  /** A request that is refused for its expiry has not run, so an update too may be sent again. */
  async #onNetworkTime<T>(canister: Principal | string, send: () => Promise<T>): Promise<T> {
    try {
      return await send();
    } catch (error) {
      const isOutOfTime = error instanceof AgentError && error.hasCode(IngressExpiryInvalidErrorCode);
      if (!isOutOfTime) throw error;
      await this.syncTime(Principal.from(canister));
      return send();
    }
  }
}
