import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Principal } from "@icp-sdk/core/principal";
import type { Network } from "./canisters.ts";
import { built } from "./paths.ts";

/** One message that a canister executed. tests/replica-client/src/wire.rs has every field. */
export interface Executed {
  canister: string;
  method: string;
  kind: string;
  instructions: number;
  cycles: number;
  /** Above 0 for a user's update call alone. */
  ingress_bytes: number;
  trap: string | null;
}

export type Hold = { what: "outcalls" | "raw_rand" } | { what: "calls_to" | "responses_from"; canister: string };

export class StandIn implements Network {
  private constructor(
    readonly url: string,
    readonly rootKey: Uint8Array,
    private readonly controlUrl: string,
    readonly stop: () => Promise<void>,
    /** Settles when the process ends, for whatever reason. */
    readonly ended: Promise<unknown>,
  ) {}

  /** On free ports. It ends when its input closes, so it cannot outlive this process. */
  static async start(): Promise<StandIn> {
    const child = spawn(built("stand-in"), ["--exit-with-stdin"]);
    // `icp deploy` finds out whether a canister has pages by calling http_request with no argument.
    const isProbe = (line: string): boolean => line.includes("[TRAP] http_request:") && line.includes("Candid type");
    createInterface(child.stderr).on("line", (line) => isProbe(line) || console.error(line));
    const ended = once(child, "exit");
    const firstLine = once(createInterface(child.stdout), "line");
    const line = await Promise.race([firstLine.then(([text]) => text as string), ended.then(() => undefined)]);
    if (!line) throw new Error("the stand-in replica ended before it listened");
    const { url, control_url, root_key_hex } = JSON.parse(line);
    const stop = async (): Promise<void> => {
      child.kill();
      await ended;
    };
    return new StandIn(url, new Uint8Array(Buffer.from(root_key_hex, "hex")), control_url, stop, ended);
  }

  /** Moves the replica's clock alone. `World.advance` moves everybody's. */
  advance(ms: number, stepMs?: number): Promise<void> {
    return this.control("advance", { nanos: ms * 1e6, step_nanos: stepMs && stepMs * 1e6 });
  }

  /** Returns once no message, due timer or outcall is left. */
  idle(): Promise<void> {
    return this.control("idle");
  }

  log(): Promise<Executed[]> {
    return this.control("log");
  }

  clearLog(): Promise<void> {
    return this.control("clear-log");
  }

  /** The methods of the update calls that users made to a canister since the log was cleared. */
  async updateCalls(canister: Principal): Promise<string[]> {
    const calls = (await this.log()).filter((message) => message.ingress_bytes > 0 && message.kind !== "inspect");
    return calls.filter((call) => call.canister === canister.toText()).map((call) => call.method);
  }

  prints(canister: Principal): Promise<string[]> {
    return this.control("prints", { canister: canister.toText() });
  }

  hold(hold: Hold): Promise<void> {
    return this.control("hold", hold);
  }

  release(hold: Hold): Promise<void> {
    return this.control("release", hold);
  }

  /** Sends the outcalls whose URL starts with `prefix` to a loopback address. */
  mapUrl(prefix: string, target: string): Promise<void> {
    return this.control("map-url", { prefix, target });
  }

  /** Any route of the control port. */
  async control<T>(route: string, body: object = {}): Promise<T> {
    const response = await fetch(`${this.controlUrl}/${route}`, { method: "POST", body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`the stand-in refused /${route}: ${await response.text()}`);
    return (await response.json()) as T;
  }
}
