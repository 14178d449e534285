import { Principal } from "@icp-sdk/core/principal";
import addressparser from "nodemailer/lib/addressparser";

export interface Config {
  /** The mailer's identity and every code come from it. */
  secret: Uint8Array;
  port: number;
  hub: Principal;
  /** Where browsers load the hub's pages from. */
  hubOrigins: string[];
  icUrl: string;
  /** Left out for mainnet, whose key the agent knows. */
  rootKey?: Uint8Array;
  smtpUrl: string;
  from: { name: string; address: string };
}

type Environment = Record<string, string | undefined>;

const DEFAULT_PORT = "8025";

/** Names every variable that is missing or wrong, and never its value: two of them are secrets. */
export class ConfigError extends Error {}

export function readConfig(environment: Environment): Config {
  const problems: string[] = [];
  function read<T>(name: string, expected: string, parse: (text: string) => T | undefined, fallback?: string): T {
    const text = environment[name]?.trim() || fallback;
    let value: T | undefined;
    try {
      value = text ? parse(text) : undefined;
    } catch {
      // The parser's own message could quote a secret.
    }
    if (value === undefined) problems.push(`${name} is ${text ? "wrong" : "not set"}: it takes ${expected}`);
    return value as T;
  }

  const config: Config = {
    secret: read("MAILER_SECRET", "64 hex digits, as `openssl rand -hex 32` prints", (text) => hex(text, 32)),
    port: read("MAILER_PORT", "a port number", port, DEFAULT_PORT),
    hub: read("HUB_CANISTER_ID", "the hub's canister id", (text) => Principal.fromText(text)),
    hubOrigins: read("HUB_ORIGINS", "the origins of the hub's pages, with commas between them", origins),
    icUrl: read("IC_URL", "the URL of the network's API", (text) => webUrl(text).href),
    rootKey: environment.IC_ROOT_KEY?.trim()
      ? read("IC_ROOT_KEY", "the network's root key as 266 hex digits", (text) => hex(text, 133))
      : undefined,
    smtpUrl: read("SMTP_URL", "smtps://user:password@host or smtp://user:password@host:587", smtpUrl),
    from: read("MAIL_FROM", "one address, with or without a name", sender),
  };
  if (problems.length > 0) throw new ConfigError(problems.join("\n"));
  return config;
}

function hex(text: string, bytes: number): Uint8Array | undefined {
  return text.length === 2 * bytes && /^[0-9a-f]+$/i.test(text) ? new Uint8Array(Buffer.from(text, "hex")) : undefined;
}

function port(text: string): number | undefined {
  return /^\d+$/.test(text) && Number(text) <= 65_535 ? Number(text) : undefined;
}

function webUrl(text: string): URL {
  const url = new URL(text);
  if (!["http:", "https:"].includes(url.protocol)) throw new Error("not a web address");
  return url;
}

function origins(text: string): string[] | undefined {
  const listed = text.split(/[\s,]+/).filter(Boolean);
  return listed.length > 0 ? listed.map((origin) => webUrl(origin).origin) : undefined;
}

/** Off loopback, a server that does not offer STARTTLS gets neither the password nor a code. */
function smtpUrl(text: string): string | undefined {
  const url = new URL(text);
  if (!["smtp:", "smtps:"].includes(url.protocol) || !url.hostname) return undefined;
  const isLocal = ["127.0.0.1", "localhost", "[::1]"].includes(url.hostname);
  if (url.protocol === "smtp:" && !isLocal) url.searchParams.set("requireTLS", "true");
  return url.href;
}

function sender(text: string): Config["from"] | undefined {
  const [first, ...others] = addressparser(text, { flatten: true });
  return first?.address?.includes("@") && others.length === 0
    ? { name: first.name, address: first.address }
    : undefined;
}
