import { execFile } from "node:child_process";
import { createPrivateKey } from "node:crypto";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { Principal } from "@icp-sdk/core/principal";
import { ROOT } from "../world/paths.ts";

const PKCS8_ED25519_PREFIX = Buffer.from("302e020100300506032b657004220420", "hex");
const PACKAGED_CLI = join(ROOT, "node_modules/@icp-sdk/icp-cli-linux-x64/bin");

/**
 * The `icp` CLI on a copy of icp.yaml whose local network is the one at `url`. The copy has a folder
 * of its own, so the user's identities and canister ids are left alone.
 */
export class IcpProject {
  readonly folder = mkdtempSync(join(tmpdir(), "attribute-hub-"));
  private readonly stopping = new AbortController();
  private running: Promise<unknown> = Promise.resolve();

  constructor(url: string) {
    const network = `networks:\n  - name: local\n    mode: connected\n    url: ${url}\n    root-key: fetch\n`;
    this.write("icp.yaml", `${readFileSync(join(ROOT, "icp.yaml"), "utf8")}\n${network}`);
    this.write("home/settings/settings.json", '{"v":1,"telemetry-enabled":false,"update-check":"disabled"}');
    // The canisters are built beforehand, where the compiler's progress can be seen.
    this.write("scripts/build", '#!/bin/sh\necho "$@" >> asked-to-build\n', 0o700);
    symlinkSync(join(ROOT, "build"), join(this.folder, "build"));
  }

  /** Makes the Ed25519 key of this seed the identity that deploys, and so the controller. */
  async useIdentity(seed: Uint8Array): Promise<void> {
    const key = createPrivateKey({ key: Buffer.concat([PKCS8_ED25519_PREFIX, seed]), format: "der", type: "pkcs8" });
    this.write("admin.pem", key.export({ format: "pem", type: "pkcs8" }).toString());
    await this.run("identity", "import", "admin", "--from-pem", "admin.pem", "--storage", "plaintext");
    await this.run("identity", "default", "admin");
  }

  async canisterId(name: string): Promise<Principal> {
    return Principal.fromText((await this.run("canister", "status", name, "--id-only")).trim());
  }

  run(...args: string[]): Promise<string> {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("ICP_"));
    const env = {
      ...Object.fromEntries(inherited),
      PATH: process.env.PATH + delimiter + PACKAGED_CLI,
      ICP_HOME: join(this.folder, "home"),
      DO_NOT_TRACK: "1",
    };
    const result = new Promise<string>((resolve, reject) => {
      const options = { cwd: this.folder, env, signal: this.stopping.signal };
      const child = execFile("icp", args, options, (error, stdout, stderr) => {
        if (error) reject(new Error(`icp ${args.join(" ")} failed:\n${stderr.trim() || error.message}`));
        else resolve(stdout);
      });
      child.stdin?.end();
      this.running = new Promise((closed) => child.on("close", closed));
    });
    return result;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.running;
    rmSync(this.folder, { recursive: true, force: true });
  }

  private write(name: string, text: string, mode = 0o600): void {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { mode });
  }
}
