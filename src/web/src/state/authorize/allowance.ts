import type { AppRequest } from "../../hub/types.ts";
import { WindowStorage } from "../../protocol/window-storage.ts";

/** What this window has given so far. */
interface Given {
  origin: string;
  /** A delegation, a session, or both in one batch. */
  signIn: boolean;
}

const storage = new WindowStorage<Given>("given");

/** One window gives one sign-in, at one origin. Anything further takes the person. */
export class Allowance {
  readonly #outlastsPage: boolean;
  #given: Given | undefined;

  /** `outlastsPage` is for a window that the app could load again, to start afresh. */
  constructor(outlastsPage: boolean) {
    this.#outlastsPage = outlastsPage;
    this.#given = storage.read();
  }

  covers(app: AppRequest): boolean {
    if (!this.#given) return true;
    const isSecondSignIn = this.#given.signIn && wantsSignIn(app);
    return app.origin === this.#given.origin && !isSecondSignIn;
  }

  /** The person has seen this request, and agreed to it. */
  extendTo(app: AppRequest): void {
    if (this.#given) this.#given = { origin: app.origin, signIn: this.#given.signIn && !wantsSignIn(app) };
  }

  spendOn(app: AppRequest): void {
    this.#given = { origin: app.origin, signIn: this.#given?.signIn || wantsSignIn(app) };
    if (this.#outlastsPage) keep(this.#given);
  }
}

function wantsSignIn({ delegation, session }: AppRequest): boolean {
  return delegation.length > 0 || session.length > 0;
}

/** A browser that refuses storage keeps no login either, so a new page has to ask the person anyway. */
function keep(given: Given): void {
  try {
    storage.write(given);
  } catch {}
}
