import { fileURLToPath } from "node:url";
import type { Plugin } from "vite";

const REPLACEMENT = fileURLToPath(new URL("../../src/web/src/hub/bls.ts", import.meta.url));
const CERTIFICATE = /@icp-sdk\/core\/.*\/agent\/certificate\.js$/;

/**
 * Gives the agent's certificates a BLS check that runs in a worker. The agent has an option for that, but
 * ignores it when it reads the nodes' keys or the time, and would keep a second copy of the curve in the page.
 */
export function blsInWorker(): Plugin {
  let isReplaced = false;
  return {
    name: "bls-in-worker",
    enforce: "pre",
    resolveId(source, importer = "") {
      if (!CERTIFICATE.test(importer) || !source.endsWith("/utils/bls.js")) return undefined;
      isReplaced = true;
      return REPLACEMENT;
    },
    buildEnd(error) {
      if (!error && !isReplaced) this.error("@icp-sdk/core no longer checks certificates through utils/bls.js");
    },
  };
}
