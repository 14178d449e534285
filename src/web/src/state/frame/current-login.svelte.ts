import type { Hub } from "../../hub/actor.ts";
import { Cancelled, causedBy, HubError, ok } from "../../hub/errors.ts";
import { catchingUp } from "../../hub/lag.ts";
import { type Me, type Error as Refusal, toDate } from "../../hub/types.ts";
import { forgetLogin, type Login, signOut, storedLogin } from "../../protocol/login/login.ts";
import { closeDialogs, isDialogOpen } from "../../screens/frame/dialogs.ts";
import { signInAfresh } from "../../screens/login/sign-in-again.ts";

const EXPIRED = "Your sign-in has expired. Sign in again to continue.";
const FRESH = "Changing how you sign in needs a sign-in from the last few minutes.";
/** Time enough to make a passkey, or to sign in at a provider. */
const STEP_MS = 60_000;
/** One node answers a query, and it may be a round behind the last update. */
const LAG_MS = 1_500;
const NEW_LOGIN_MS = 10_000;

/** The page's login. It stands for whichever login is current, so a new sign-in loses nothing that was typed. */
class Session implements Login {
  signedIn: boolean = $state(false);
  /** Why the person is looking at the sign-in screen again. */
  farewell: string | undefined = $state();
  /** What must load again after a change. */
  readonly watchers = new Set<() => Promise<void>>();

  // Both are set before `signedIn`, and nothing reads them earlier.
  me: Me = $state.raw(undefined as never);
  private login!: Login;
  /** When this page made the login. One that it found stored is old enough for every node to know. */
  private madeAt: number = Number.NEGATIVE_INFINITY;
  private secondLook: ReturnType<typeof setTimeout> | undefined;
  private renewal: Promise<void> | undefined;

  get hub(): Hub {
    return this.login.hub;
  }

  get key(): Login["key"] {
    return this.login.key;
  }

  get anchor(): bigint {
    return this.login.anchor;
  }

  /** Takes up this browser's login, if it has one that the hub still accepts. */
  async resume(login?: Login): Promise<void> {
    const found = login ?? (await storedLogin());
    if (!found) return;
    if (login) this.madeAt = performance.now();
    try {
      this.me = await this.query(async () => ok(await found.hub.get_me()));
    } catch (error) {
      if (!causedBy(error, "NotSignedIn")) throw error;
      await forgetLogin();
      this.farewell = EXPIRED;
      return;
    }
    this.login = found;
    this.farewell = undefined;
    this.signedIn = true;
  }

  /** Looks something up. An expired login locks the page, unless that would lose an open form. */
  read<T>(work: (hub: Hub) => Promise<T>): Promise<T> {
    return this.withLogin((hub) => this.query(() => work(hub)), isDialogOpen);
  }

  /** Makes one call that changes something, and brings the page up to date. */
  change<T>(call: (hub: Hub) => Promise<{ Ok: T } | { Err: Refusal }>): Promise<T> {
    return this.perform(async (hub) => ok(await call(hub)));
  }

  /** As `change`, for work that throws its own errors. It runs again after a new sign-in. */
  async perform<T>(work: (hub: Hub) => Promise<T>): Promise<T> {
    try {
      const result = await this.withLogin(work, () => true);
      await this.refresh();
      clearTimeout(this.secondLook);
      this.secondLook = setTimeout(() => this.refresh(), LAG_MS);
      return result;
    } catch (error) {
      // A refusal often means that the page is out of date.
      if (error instanceof HubError) await this.refresh();
      throw error;
    }
  }

  async refresh(): Promise<void> {
    if (this.signedIn) await Promise.all([this.check(), ...[...this.watchers].map((reload) => reload())]);
  }

  /** Notices a login that has ended. Any other failure shows when the person next does something. */
  async check(): Promise<void> {
    try {
      this.me = await this.read(async (hub) => ok(await hub.get_me()));
    } catch {}
  }

  async signInAgain(reason?: string): Promise<void> {
    const replaced = this.login;
    this.login = await signInAfresh(replaced, reason);
    this.madeAt = performance.now();
    // Another window may hold the old login, and signing out here would not reach it.
    await replaced.hub.sign_out({ everywhere: false }).catch(() => {});
  }

  /** Asks for a new sign-in ahead of a step that needs one, so that no passkey or provider visit is wasted. */
  async ensureFresh(): Promise<void> {
    const { fresh_until } = await this.withLogin(
      (hub) => this.query(async () => ok(await hub.get_me())),
      () => true,
    );
    if (toDate(fresh_until).getTime() < Date.now() + STEP_MS) await this.signInAgain(FRESH);
  }

  async signOut(): Promise<void> {
    const told = signOut(this.login);
    this.end("You are signed out.");
    // An unreachable hub must not keep the page open. The stored key is gone, and the login expires by itself.
    await told.catch(() => {});
  }

  /** For a call that ends every login. The page stays as it is if the call fails. */
  async leave(call: (hub: Hub) => Promise<{ Ok: null } | { Err: Refusal }>, farewell: string): Promise<void> {
    await this.withLogin(
      async (hub) => ok(await call(hub)),
      () => true,
    );
    await forgetLogin();
    this.end(farewell);
  }

  /** A login that a node has yet to see must not be taken for an expired one. */
  private query<T>(work: () => Promise<T>): Promise<T> {
    return performance.now() - this.madeAt < NEW_LOGIN_MS ? catchingUp(work) : work();
  }

  private end(farewell: string): void {
    if (!this.signedIn) return;
    closeDialogs();
    this.farewell = farewell;
    this.signedIn = false;
  }

  private async withLogin<T>(work: (hub: Hub) => Promise<T>, mayAsk: () => boolean): Promise<T> {
    const used = this.login;
    try {
      return await work(used.hub);
    } catch (error) {
      // What one person started must never run again as the next.
      if (!this.signedIn || used.anchor !== this.anchor) throw new Cancelled();
      if (causedBy(error, "FreshSignInNeeded")) await this.signInAgain(FRESH);
      else if (!causedBy(error, "NotSignedIn")) throw error;
      else if (used === this.login) {
        this.renewal ??= this.renew(mayAsk()).finally(() => {
          this.renewal = undefined;
        });
        await this.renewal;
      }
      return work(this.hub);
    }
  }

  private async renew(mayAsk: boolean): Promise<void> {
    const stored = await storedLogin();
    const isNewer = stored && stored.key.getPrincipal().compareTo(this.key.getPrincipal()) !== "eq";
    if (isNewer && stored.anchor === this.anchor && "Ok" in (await stored.hub.get_me())) {
      // The person has signed in again in another window.
      this.login = stored;
      return;
    }
    if (!isNewer) await forgetLogin();
    try {
      if (!mayAsk) throw new Cancelled();
      await this.signInAgain(EXPIRED);
    } catch (error) {
      this.end(EXPIRED);
      throw error;
    }
  }
}

export const session: Session = new Session();
