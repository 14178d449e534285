// Checks the BLS signatures of certificates in a worker. On a slow phone one takes most of a second, and
// an app's client hangs up on a window that is silent for two.
//
// The build puts this module in the place of the agent's own check: see scripts/lib/bls-in-worker.ts.

import type { Check } from "./bls-worker.ts";

interface Checker {
  worker: Worker;
  /** Rejects if the worker's script does not arrive. */
  failed: Promise<never>;
}

let checker: Checker | undefined;

/** Has the worker load ahead of the first certificate. One that has failed to load is started anew. */
export function startChecker(): Checker {
  if (checker) return checker;
  const worker = new Worker(new URL("./bls-worker.ts", import.meta.url), { type: "module" });
  const failed = new Promise<never>((_, reject) => {
    worker.onerror = () => {
      checker = undefined;
      reject(new Error("The script that checks certificates could not be loaded."));
    };
  });
  failed.catch(() => {});
  checker = { worker, failed };
  return checker;
}

export function blsVerify(publicKey: Uint8Array, signature: Uint8Array, message: Uint8Array): Promise<boolean> {
  const { worker, failed } = startChecker();
  const { port1, port2 } = new MessageChannel();
  const verdict = new Promise<boolean>((resolve) => {
    port1.onmessage = ({ data }: MessageEvent<boolean>) => resolve(data);
  });
  worker.postMessage({ publicKey, signature, message } satisfies Check, [port2]);
  return Promise.race([verdict, failed]).finally(() => port1.close());
}
