// What `icp identity link web` asks for. Any web page can make up such a link.

import { decodeLen, decodeLenBytes } from "@icp-sdk/core/agent";
import { fromBase64 } from "../../hub/bytes.ts";
import { PlainError } from "../../hub/errors.ts";
import { readOrigin } from "../app/origin.ts";

export interface TerminalRequest {
  /** DER. */
  sessionKey: Uint8Array;
  /** Goes back as it came. By it the terminal knows that the answer is to its own link. */
  nonce: string;
  callback: string;
  /** The app at which the terminal wants to act as the person. Without one it gets an identity of its own. */
  appOrigin: string | undefined;
  minutes: number;
}

const USUAL_MINUTES = 8 * 60;
/** The hub's limit, applied here so that the screen tells the truth. */
const MAX_MINUTES = 30 * 24 * 60;
const BASE64URL = /^[\w-]{1,1024}$/;
const DER_SEQUENCE = 0x30;

/** Throws a `PlainError` that names the first bad parameter. */
export function readTerminalRequest(fields: URLSearchParams): TerminalRequest {
  const domain = fields.get("domain");
  const ttl = fields.get("ttl");
  return {
    sessionKey: readSessionKey(fields.get("public_key") ?? ""),
    nonce: readNonce(fields.get("nonce") ?? ""),
    callback: readCallback(fields.get("callback") ?? ""),
    appOrigin: domain ? readDomain(domain) : undefined,
    minutes: ttl === null ? USUAL_MINUTES : readMinutes(ttl),
  };
}

/** The hub never sees this key, so it is checked here. */
function readSessionKey(text: string): Uint8Array {
  try {
    const key = fromBase64(text.replaceAll("-", "+").replaceAll("_", "/"));
    const isWholeSequence = key[0] === DER_SEQUENCE && 1 + decodeLenBytes(key, 1) + decodeLen(key, 1) === key.length;
    if (BASE64URL.test(text) && isWholeSequence) return key;
  } catch {}
  throw invalid("public_key", "a DER-encoded key in unpadded base64url");
}

function readNonce(text: string): string {
  if (!BASE64URL.test(text)) throw invalid("nonce", "1 to 1024 characters of unpadded base64url");
  return text;
}

/** Not even `localhost`: a name can be made to lead to another machine. */
function readCallback(text: string): string {
  try {
    const { href } = new URL(text);
    if (/^http:\/\/127\.0\.0\.1(:\d+)?\//.test(href)) return href;
  } catch {}
  throw invalid("callback", "an address at http://127.0.0.1");
}

function readDomain(text: string): string {
  if (/[\s/\\?#@]/.test(text)) throw invalid("domain", "a host name such as app.example, with no https:// and no path");
  return readOrigin(`https://${text}`, "domain");
}

function readMinutes(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) === 0) throw invalid("ttl", "a whole number of minutes, at least 1");
  return Math.min(Number(text), MAX_MINUTES);
}

function invalid(name: string, rule: string): PlainError {
  return new PlainError(`${name} must be ${rule}.`);
}
