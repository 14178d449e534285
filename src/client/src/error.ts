export type AuthenticateErrorCode =
  "PopupBlocked" | "WindowClosed" | "Cancelled" | "HubUnreachable" | "NonceFailed" | "InvalidRequest" | "Failed";

const MESSAGES: Record<AuthenticateErrorCode, string> = {
  PopupBlocked: "Your browser blocked the sign-in window. Allow pop-ups for this site, then try again.",
  WindowClosed: "The sign-in window was closed before you finished. Try again when you are ready.",
  Cancelled: "Signing in was cancelled. Try again when you are ready.",
  HubUnreachable: "The sign-in service cannot be reached. Check your connection, then try again.",
  NonceFailed: "This app could not start signing you in. Try again in a moment.",
  InvalidRequest: "This app's sign-in request was refused.",
  Failed: "Signing in did not work. Try again.",
};

/** Why `authenticate` gave up. `message` is fit to show to the person. */
export class AuthenticateError extends Error {
  override readonly name = "AuthenticateError";
  readonly code: AuthenticateErrorCode;

  constructor(code: AuthenticateErrorCode, { detail, cause }: { detail?: string; cause?: unknown } = {}) {
    super(detail ? `${MESSAGES[code]} ${detail}` : MESSAGES[code], { cause });
    this.code = code;
  }
}
