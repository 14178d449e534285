import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The path of a file in build/, which must exist. */
export function built(name: string): string {
  const path = join(ROOT, "build", name);
  if (!existsSync(path)) throw new Error(`build/${name} is missing: scripts/test and scripts/demo build it`);
  return path;
}
