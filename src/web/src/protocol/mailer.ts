import { toHex } from "../hub/bytes.ts";
import { ok, PlainError } from "../hub/errors.ts";
import type { Login } from "./login/login.ts";

export interface EmailCheck {
  mailerUrl: string;
  ticket: string;
}

export type Verdict = { verified: true } | { verified: false; attemptsLeft: number };

const TIMEOUT_MS = 45_000;

/** The mailer did not get through, so the same ticket is worth another try. */
export class MailerDown extends PlainError {}

export async function startCheck(login: Login, email: string): Promise<EmailCheck> {
  const started = ok(await login.hub.start_email_check({ email }));
  return { mailerUrl: started.mailer_url.replace(/\/+$/, ""), ticket: toHex(started.ticket) };
}

export async function sendCode({ mailerUrl, ticket }: EmailCheck): Promise<void> {
  await post(`${mailerUrl}/send`, { ticket });
}

export function confirmCode({ mailerUrl, ticket }: EmailCheck, code: string): Promise<Verdict> {
  return post<Verdict>(`${mailerUrl}/confirm`, { ticket, code });
}

async function post<Reply>(url: string, body: object): Promise<Reply> {
  const response = await fetch(url, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    credentials: "omit",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => undefined);
  const reply = await response?.json().catch(() => undefined);
  if (response?.ok && reply) return reply;
  const unreachable = "The service that mails codes cannot be reached. Try again in a moment.";
  const message = typeof reply?.message === "string" ? reply.message : unreachable;
  const didNotGetThrough = !response || response.status === 502;
  throw didNotGetThrough ? new MailerDown(message) : new PlainError(message);
}
