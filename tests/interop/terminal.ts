// The real `icp` CLI on a desktop of its own: a keyring, where it keeps keys by default, and a browser to open.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "../world/paths.ts";

const PACKAGED_CLI = join(ROOT, "node_modules/@icp-sdk/icp-cli-linux-x64/bin");

export class Terminal {
  private readonly folder: string = mkdtempSync(join(tmpdir(), "attribute-hub-"));
  private readonly bus: string = `unix:path=${join(this.folder, "bus")}`;
  private readonly children: ChildProcess[] = [];

  static async start(): Promise<Terminal> {
    const terminal = new Terminal();
    try {
      terminal.write("icp/settings/settings.json", '{"v":1,"telemetry-enabled":false,"update-check":"disabled"}');
      // The CLI opens its link with xdg-open. This one leaves it for the test's browser.
      terminal.write(
        "bin/xdg-open",
        '#!/bin/sh\nprintf %s "$1" > "$HOME/opening" && mv "$HOME/opening" "$HOME/opened"\n',
      );
      await terminal.startKeyring();
      return terminal;
    } catch (error) {
      await terminal.stop();
      throw error;
    }
  }

  /** What the command printed. */
  icp(...args: string[]): Promise<string> {
    return this.run("icp", args, "\n");
  }

  /** Runs a command that signs in through the browser, and presses Enter when it asks. */
  async icpInBrowser(...args: string[]): Promise<{ link: string; finished: Promise<string> }> {
    const opened = join(this.folder, "opened");
    rmSync(opened, { force: true });
    const finished = this.icp(...args);
    await Promise.race([finished, until("the CLI opens a browser", () => existsSync(opened))]);
    return { link: readFileSync(opened, "utf8"), finished };
  }

  async stop(): Promise<void> {
    const running = this.children.filter((child) => child.pid && child.exitCode === null && !child.signalCode);
    await Promise.all(running.map((child) => child.kill() && once(child, "exit")));
    rmSync(this.folder, { recursive: true, force: true });
  }

  private async startKeyring(): Promise<void> {
    const bus = this.run("dbus-daemon", ["--session", "--nofork", `--address=${this.bus}`]);
    await Promise.race([bus, until("the bus listens", () => existsSync(join(this.folder, "bus")))]);
    const keyring = this.run("gnome-keyring-daemon", ["--foreground", "--unlock", "--components=secrets"], "password");
    const question = ["/", "org.freedesktop.DBus.NameHasOwner", "string:org.freedesktop.secrets"];
    const ask = (): Promise<string> =>
      this.run("dbus-send", ["--session", "--print-reply", "--dest=org.freedesktop.DBus", ...question]);
    await Promise.race([keyring, until("the keyring answers", async () => (await ask()).includes("true"))]);
  }

  /** Nothing of the user's environment gets in but PATH, so their own identities and keyring are left alone. */
  private run(command: string, args: string[], input = ""): Promise<string> {
    const env = {
      PATH: [join(this.folder, "bin"), process.env.PATH, PACKAGED_CLI].join(delimiter),
      HOME: this.folder,
      XDG_RUNTIME_DIR: this.folder,
      DBUS_SESSION_BUS_ADDRESS: this.bus,
      ICP_HOME: join(this.folder, "icp"),
      DO_NOT_TRACK: "1",
    };
    const child = spawn(command, args, { cwd: this.folder, env });
    this.children.push(child);
    child.stdin.on("error", () => {}).end(input);
    const printed = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"] as const) {
      child[stream].setEncoding("utf8").on("data", (text: string) => {
        printed[stream] += text;
      });
    }
    return new Promise((resolve, reject) => {
      child.on("error", (error) => reject(new Error(`${command} is needed: install it (${error.message})`)));
      child.on("close", (code) => {
        if (code === 0) resolve(printed.stdout.trim());
        else reject(new Error(`${command} ${args.join(" ")} failed:\n${printed.stderr}`));
      });
    });
  }

  private write(name: string, text: string): void {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { mode: 0o700 });
  }
}

async function until(what: string, isSo: () => boolean | Promise<boolean>): Promise<void> {
  for (let tries = 0; !(await isSo()); tries++) {
    if (tries > 600) throw new Error(`waited in vain until ${what}`);
    await sleep(50);
  }
}
