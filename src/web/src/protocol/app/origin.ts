// Which origin a request speaks for. The hub cannot see the browser, so these checks are the page's alone.

import { INVALID_PARAMS, NOT_GRANTED, RpcError } from "./errors.ts";
import { fetchWellKnownList, wellKnown } from "./well-known.ts";

const MAX_ORIGIN_LENGTH = 255;
const MAX_ALTERNATIVE_ORIGINS = 100;
const MAX_ALTERNATIVE_ORIGINS_BYTES = 64 * 1024;
const MAX_CALLBACKS_BYTES = 8 * 1024;

/** Whether the address uses https, or http on a host that cannot be another machine. */
export function isSecure(address: string): boolean {
  const url = parseUrl(address);
  const loopback = /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/.test(url?.hostname ?? "");
  return url?.protocol === "https:" || (url?.protocol === "http:" && loopback);
}

/** The origin as a browser writes it: lower case, punycode, no default port. */
export function readOrigin(text: string, name: string): string {
  const refuse = (cause: string): RpcError => new RpcError(INVALID_PARAMS, `${name} cannot be used: ${cause}.`);
  if (text === "null") throw refuse("it is null, as for a sandboxed frame or a local file");
  const url = parseUrl(text);
  if (!url) throw refuse("it is not of the form https://host");
  if (!isSecure(text)) throw refuse("it must use https, or http on a loopback host");
  if (url.username || url.password) throw refuse("it holds a user name or password");
  if (url.href !== `${url.origin}/`) throw refuse("it has a path, a query or a fragment");
  if (url.origin.length > MAX_ORIGIN_LENGTH) throw refuse(`it has more than ${MAX_ORIGIN_LENGTH} bytes`);
  return url.origin;
}

/** The origin under which the person is known to the app (ICRC-95). */
export async function effectiveOrigin(appOrigin: string, derivationOrigin: string | undefined): Promise<string> {
  const app = readOrigin(appOrigin, "The app's origin");
  const origin = derivationOrigin === undefined ? app : readOrigin(derivationOrigin, "The derivation origin");
  if (origin === app) return origin;
  const file = wellKnown(origin, "ii-alternative-origins");
  const refuse = (cause: string): RpcError =>
    new RpcError(NOT_GRANTED, `${app} may sign in as ${origin} only if ${file} lists it, but that file ${cause}.`);
  const { listed } = await fetchWellKnownList(file, "alternativeOrigins", MAX_ALTERNATIVE_ORIGINS_BYTES, refuse);
  if (listed.length > MAX_ALTERNATIVE_ORIGINS) throw refuse(`has more than ${MAX_ALTERNATIVE_ORIGINS} entries`);
  const namesApp = (entry: unknown): boolean => typeof entry === "string" && parseUrl(entry)?.href === `${app}/`;
  if (!listed.some(namesApp)) throw refuse("does not");
  return origin;
}

/** The origin of a redirect's callback, if that origin lists it exactly (ICRC-167). */
export async function callbackOrigin(callback: string): Promise<string> {
  const url = parseUrl(callback);
  if (!url || url.username || url.password || callback.includes("#")) {
    throw new RpcError(INVALID_PARAMS, "The callback must be a whole address with no user name and no fragment.");
  }
  // A blob: address reports the origin inside it.
  const origin = readOrigin(`${url.protocol}//${url.host}`, "The callback's origin");
  const file = wellKnown(origin, "ii-auth-callbacks");
  const refuse = (cause: string): RpcError =>
    new RpcError(NOT_GRANTED, `The app's callback must be listed in ${file}, but that file ${cause}.`);
  const { listed, contentType } = await fetchWellKnownList(file, "callbacks", MAX_CALLBACKS_BYTES, refuse);
  if (!/^application\/json\s*(;|$)/i.test(contentType)) throw refuse("is not served as application/json");
  if (!listed.includes(callback)) throw refuse("does not list it");
  return origin;
}

function parseUrl(address: string): URL | undefined {
  try {
    return new URL(address);
  } catch {
    return undefined;
  }
}
