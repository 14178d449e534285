// What an app says about itself in /.well-known/ii-app-metadata. Nobody vouches for any of it.

import { type Bounds, DownloadError, download } from "./download.ts";
import { wellKnown } from "./well-known.ts";

export interface AppMetadata {
  name?: string;
  description?: string;
  logoUrl?: string;
  privacyPolicyUrl?: string;
  termsOfServiceUrl?: string;
}

const BOUNDS: Bounds = { maxBytes: 8 * 1024, timeoutMs: 10_000 };
const MAX_NAME = 40;
const MAX_DESCRIPTION = 120;

/** In the order in which they are asked. */
const GATEWAYS = ["ic0.app", "icp0.io", "icp.net"];
const CANISTER_FILE = /^(https:\/\/[^./]+)\.(?:ic0\.app|icp0\.io|icp\.net)(\/.*)$/;

/** Controls that are no white space, the marks that reorder text, and the byte order mark. */
const FORBIDDEN = /(?![\t-\r])[\p{Cc}\u202a-\u202e\ufeff]/u;
const VISIBLE = /[^\s\p{Default_Ignorable_Code_Point}]/u;
const OPENS_ISOLATE = /[\u2066-\u2068]/;
const CLOSES_ISOLATE = "\u2069";

/** Undefined if the app publishes none. For a file that does not count, the error tells the app's makers why. */
export async function fetchAppMetadata(origin: string): Promise<AppMetadata | undefined> {
  const files = atEachGateway(wellKnown(origin, "ii-app-metadata"));
  for (const file of files) {
    try {
      const { body } = await download(file, BOUNDS);
      return readMetadata(await parseObject(body), new URL(file).origin);
    } catch (error) {
      const status = error instanceof DownloadError ? error.status : 200;
      if (status === 404) return undefined;
      // Any other answer may only mean that this gateway does not serve the canister.
      const isLastWord = status === 200 || file === files.at(-1);
      if (isLastWord) throw new Error(`${file} is ignored: it ${(error as Error).message}.`);
    }
  }
}

function atEachGateway(file: string): string[] {
  const [, canister, path] = file.match(CANISTER_FILE) ?? [];
  return canister ? GATEWAYS.map((gateway) => `${canister}.${gateway}${path}`) : [file];
}

async function parseObject(body: Blob): Promise<Record<string, unknown>> {
  try {
    const json = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(await body.arrayBuffer()));
    if (typeof json === "object" && json !== null && !Array.isArray(json)) return json;
  } catch {}
  throw new Error("is not a JSON object in UTF-8");
}

/** One bad member voids the file. Unknown members are left alone. */
function readMetadata(json: Record<string, unknown>, origin: string): AppMetadata {
  const member = (name: string, read: (text: string) => string): string | undefined => {
    const value = json[name];
    if (value === undefined) return undefined;
    try {
      if (typeof value !== "string") throw new Error("is not a text");
      return read(value);
    } catch (error) {
      throw new Error(`has a ${name} that ${(error as Error).message}`);
    }
  };
  return {
    name: member("name", (text) => readText(text, MAX_NAME)),
    description: member("description", (text) => readText(text, MAX_DESCRIPTION)),
    logoUrl: member("logo", (text) => readLogoUrl(text, origin)),
    privacyPolicyUrl: member("privacyPolicyUrl", (text) => readLink(text, origin)),
    termsOfServiceUrl: member("termsOfServiceUrl", (text) => readLink(text, origin)),
  };
}

function readText(text: string, maxCodePoints: number): string {
  if ([...text].length > maxCodePoints) throw new Error(`is longer than ${maxCodePoints} characters`);
  if (FORBIDDEN.test(text)) throw new Error("holds a control character or a mark that reorders text");
  if (!closesItsIsolates(text)) throw new Error("has unbalanced bidirectional isolates");
  if (!VISIBLE.test(text)) throw new Error("is blank");
  return text.replace(/\s+/g, " ").trim();
}

/** An isolate that is left open, or closed unopened, would turn the hub's own words around. */
function closesItsIsolates(text: string): boolean {
  let open = 0;
  for (const character of text) {
    if (OPENS_ISOLATE.test(character)) open += 1;
    if (character === CLOSES_ISOLATE) open -= 1;
    if (open < 0) return false;
  }
  return open === 0;
}

/** Loading a logo from elsewhere would tell a third party of the sign-in. */
function readLogoUrl(text: string, origin: string): string {
  const address = resolve(text, origin);
  if (!address.startsWith(`${origin}/`)) throw new Error(`is not on ${origin}`);
  return address;
}

/** The app's own origin has http only on loopback. */
function readLink(text: string, origin: string): string {
  const address = resolve(text, origin);
  if (!address.startsWith("https://") && !address.startsWith(`${origin}/`)) throw new Error("does not use https");
  return address;
}

function resolve(text: string, origin: string): string {
  if (text.trim() === "") throw new Error("is blank");
  try {
    return new URL(text, origin).href;
  } catch {
    throw new Error("is not an address");
  }
}
