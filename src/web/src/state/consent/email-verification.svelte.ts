import { PlainError } from "../../hub/errors.ts";
import { asFigures } from "../../protocol/figures.ts";
import type { Login } from "../../protocol/login/login.ts";
import { confirmCode, type EmailCheck, MailerDown, sendCode, startCheck } from "../../protocol/mailer.ts";

interface AddressCheck {
  email: string;
  check: EmailCheck;
}

/** Verifies an address by a mailed code. A changed address starts over. */
export class EmailVerification {
  #sent: AddressCheck | undefined = $state.raw();
  /** Each new check counts against the address's few codes an hour, whether or not a mail goes out. */
  #unsent: AddressCheck | undefined;

  wasSentTo(email: string): boolean {
    return this.#sent?.email === email;
  }

  async send(login: Login, email: string): Promise<void> {
    const next = this.#unsent?.email === email ? this.#unsent : { email, check: await startCheck(login, email) };
    this.#unsent = undefined;
    try {
      await sendCode(next.check);
    } catch (error) {
      if (error instanceof MailerDown) this.#unsent = next;
      throw error;
    }
    this.#sent = next;
  }

  /** Throws a `PlainError` unless `typed` is the code that went to `email`. */
  async confirm(email: string, typed: string): Promise<void> {
    const code = asFigures(typed.normalize("NFKC")).replace(/[^\p{L}\p{N}]/gu, "");
    if (this.#sent?.email !== email || code === "") throw new PlainError("Enter the code from the email.");
    const verdict = await confirmCode(this.#sent.check, code);
    if (verdict.verified) return;
    const left = verdict.attemptsLeft;
    if (left > 0) {
      throw new PlainError(`That is not the code. You can try ${left === 1 ? "once more" : `${left} more times`}.`);
    }
    this.#sent = undefined;
    throw new PlainError("That is not the code, and it was the last try. Ask for a new one.");
  }
}
