import type { Hub } from "../../hub/actor.ts";
import { hubNow } from "../../hub/clock.ts";
import { Cancelled, causedBy, HubError, ok } from "../../hub/errors.ts";
import { catchingUp } from "../../hub/lag.ts";
import { type Me, type Error as Refusal, toDate } from "../../hub/types.ts";
import { forgetLogin, type Login, signOut, storedLogin } from "../../protocol/login/login.ts";
import { closeDialogs, isDialogOpen } from "./open-dialogs.ts";

const EXPIRED_TEXT = "Your sign-in has expired. Sign in again to continue.";
const NOT_FRESH_TEXT = "Changing how you sign in needs a sign-in from the last few minutes.";
/** Time enough to make a passkey, or to sign in at a provider. */
const ADDING_A_METHOD_MS = 60_000;
/** One node answers a query, and it may be a round behind the last update. */
const LAG_MS = 1_500;
const NEW_LOGIN_MS = 10_000;

/** Gets the person to sign in to the same anchor again, or throws `Cancelled`. */
type AskToSignInAgain = (login: Login, reason?: string) => Promise<Login>;

/** The page's login. It stands for whichever login is current, so a new sign-in loses nothing that was typed. */
class CurrentLogin implements Login {
  signedIn: boolean = $state(false);
  /** Why the person is looking at the sign-in screen again. */
  farewell: string | undefined = $state();
  /** What must load again after a change. */
  readonly watchers = new Set<() => Promise<void>>();

  // These three are set before `signedIn`, and nothing reads them earlier.
  me: Me = $state.raw(undefined as never);
  private login!: Login;
  private askToSignInAgain!: AskToSignInAgain;
  /** When this page made the login. One that it found stored is old enough for every node to know. */
  private madeAt: number = Number.NEGATIVE_INFINITY;
  private secondRefresh: ReturnType<typeof setTimeout> | undefined;
  private renewal: Promise<void> | undefined;

  get hub(): Hub {
    return this.login.hub;
  }

  get signingKey(): Login["signingKey"] {
    return this.login.signingKey;
  }

  get anchor(): bigint {
    return this.login.anchor;
  }

  /** Takes up `newLogin`, or else this browser's login, if the hub still accepts it. */
  async resume(askToSignInAgain: AskToSignInAgain, newLogin?: Login): Promise<void> {
    this.askToSignInAgain = askToSignInAgain;
    const found = newLogin ?? (await storedLogin());
    if (!found) return;
    if (newLogin) this.madeAt = performance.now();
    try {
      this.me = await this.fetchMe(found.hub);
    } catch (error) {
      if (!causedBy(error, "NotSignedIn")) throw error;
      await forgetLogin();
      this.farewell = EXPIRED_TEXT;
      return;
    }
    this.login = found;
    this.farewell = undefined;
    this.signedIn = true;
  }

  /** Looks something up. An expired login locks the page, unless that would lose an open form. */
  read<T>(work: (hub: Hub) => Promise<T>): Promise<T> {
    return this.withLogin((hub) => this.allowingForLag(() => work(hub)), isDialogOpen);
  }

  /** Makes one call that changes something, and brings the page up to date. */
  change<T>(call: (hub: Hub) => Promise<{ Ok: T } | { Err: Refusal }>): Promise<T> {
    return this.perform(async (hub) => ok(await call(hub)));
  }

  /** As `change`, for work that throws its own errors. It runs again after a new sign-in. */
  async perform<T>(work: (hub: Hub) => Promise<T>): Promise<T> {
    try {
      const result = await this.withLogin(work);
      await this.refresh();
      clearTimeout(this.secondRefresh);
      this.secondRefresh = setTimeout(() => this.refresh(), LAG_MS);
      return result;
    } catch (error) {
      // A refusal often means that the page is out of date.
      if (error instanceof HubError) await this.refresh();
      throw error;
    }
  }

  async refresh(): Promise<void> {
    if (!this.signedIn) return;
    await Promise.all([this.check(), ...Array.from(this.watchers, (reload) => reload())]);
  }

  /** Notices a login that has ended. Any other failure shows when the person next does something. */
  async check(): Promise<void> {
    try {
      this.me = await this.read(async (hub) => ok(await hub.get_me()));
    } catch {}
  }

  async signInAgain(reason?: string): Promise<void> {
    const replaced = this.login;
    this.login = await this.askToSignInAgain(replaced, reason);
    this.madeAt = performance.now();
    // Another window may hold the old login, and signing out here would not reach it.
    await replaced.hub.sign_out({ everywhere: false }).catch(() => {});
  }

  /** Asks for a new sign-in ahead of a step that needs one, so that no passkey or provider visit is wasted. */
  async ensureFresh(): Promise<void> {
    const { fresh_until } = await this.withLogin((hub) => this.fetchMe(hub));
    const staysFreshLongEnough = toDate(fresh_until).getTime() >= hubNow() + ADDING_A_METHOD_MS;
    if (!staysFreshLongEnough) await this.signInAgain(NOT_FRESH_TEXT);
  }

  async signOut(): Promise<void> {
    const told = signOut(this.login);
    this.end("You are signed out.");
    // An unreachable hub must not keep the page open. The stored login is gone, and expires by itself.
    await told.catch(() => {});
  }

  /** For a call that ends every login. The page stays as it is if the call fails. */
  async leave(call: (hub: Hub) => Promise<{ Ok: null } | { Err: Refusal }>, farewell: string): Promise<void> {
    await this.withLogin(async (hub) => ok(await call(hub)));
    await forgetLogin();
    this.end(farewell);
  }

  private fetchMe(hub: Hub): Promise<Me> {
    return this.allowingForLag(async () => ok(await hub.get_me()));
  }

  /** A login that a node has yet to see must not be taken for an expired one. */
  private allowingForLag<T>(work: () => Promise<T>): Promise<T> {
    const isNewLogin = performance.now() - this.madeAt < NEW_LOGIN_MS;
    return isNewLogin ? catchingUp(work) : work();
  }

  private end(farewell: string): void {
    if (!this.signedIn) return;
    closeDialogs();
    this.farewell = farewell;
    this.signedIn = false;
  }

  /** Runs `work`, and once more if all that it lacked was a newer login. */
  private async withLogin<T>(work: (hub: Hub) => Promise<T>, mayAsk: () => boolean = () => true): Promise<T> {
    const used = this.login;
    try {
      return await work(used.hub);
    } catch (error) {
      // What one person started must never run again as the next.
      const isSamePerson = this.signedIn && used.anchor === this.anchor;
      if (!isSamePerson) throw new Cancelled();
      if (!causedBy(error, "FreshSignInNeeded", "NotSignedIn")) throw error;
      if (error.kind === "FreshSignInNeeded") await this.signInAgain(NOT_FRESH_TEXT);
      else if (used === this.login) await this.joinRenewal(mayAsk());
      return work(this.hub);
    }
  }

  /** Calls that fail together share one renewal, so the person is asked once. */
  private joinRenewal(mayAsk: boolean): Promise<void> {
    this.renewal ??= this.renew(mayAsk).finally(() => {
      this.renewal = undefined;
    });
    return this.renewal;
  }

  private async renew(mayAsk: boolean): Promise<void> {
    const stored = await storedLogin();
    const isNewer = stored && stored.signingKey.getPrincipal().compareTo(this.signingKey.getPrincipal()) !== "eq";
    if (isNewer && stored.anchor === this.anchor && "Ok" in (await stored.hub.get_me())) {
      // The person has signed in again in another window.
      this.login = stored;
      return;
    }
    if (!isNewer) await forgetLogin();
    try {
      if (!mayAsk) throw new Cancelled();
      await this.signInAgain(EXPIRED_TEXT);
    } catch (error) {
      this.end(EXPIRED_TEXT);
      throw error;
    }
  }
}

export const currentLogin: CurrentLogin = new CurrentLogin();
