const MESSAGES = {
  InvalidConfig: "The settings for checking the admin log are not valid",
  HubRefused: "The hub did not give the admin log",
  Malformed: "A page or an entry of the admin log is malformed",
  NotCertified: "The hub has not certified this admin log",
  NotFresh: "The admin log's certificate is not of this time. Try again, and check this clock",
  BrokenChain: "An entry of the admin log is changed, missing or out of place",
  EntryGone: "The admin log no longer holds an entry that it held. A controller has loaded a snapshot or replaced it",
};

export type AdminLogErrorCode = keyof typeof MESSAGES;

/** Why an admin log was refused. Later versions may add codes. */
export class AdminLogError extends Error {
  override readonly name = "AdminLogError";
  readonly code: AdminLogErrorCode;

  constructor(code: AdminLogErrorCode, detail: string, options?: ErrorOptions) {
    super(`${MESSAGES[code]} (${detail}).`, options);
    this.code = code;
  }
}

export function refuse(code: AdminLogErrorCode, detail: string): never {
  throw new AdminLogError(code, detail);
}

/** Runs a step, and turns whatever it throws into one error, as its `cause`. */
export function refusing<T>(code: AdminLogErrorCode, detail: string, step: () => T): T {
  try {
    return step();
  } catch (cause) {
    throw new AdminLogError(code, detail, { cause });
  }
}
