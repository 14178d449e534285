// The sign-in window from start to end:
//
//   connect ─> (1-click: provider) ─> request ─> sign in or confirm ─> (consent) ─> fetch ─> answer
//                                        ^───────────────────────────────────────────────────────┘

import { Principal } from "@icp-sdk/core/principal";
import { usableProviders } from "../../hub/actor.ts";
import { causedBy, explain, HubError, ok, PlainError } from "../../hub/errors.ts";
import { catchingUp } from "../../hub/lag.ts";
import type { AppRequest, KeyRequest, Outcome, Prompt } from "../../hub/types.ts";
import { ABORTED, forApp, INTERACTION_REQUIRED, INVALID_PARAMS, RpcError } from "../../protocol/app/errors.ts";
import { openerChannel } from "../../protocol/app/opener.ts";
import { Queue } from "../../protocol/app/queue.ts";
import { redirectChannel } from "../../protocol/app/redirect.ts";
import type { Channel } from "../../protocol/app/request.ts";
import { type Arrival, forgetLogin, keepLogin, type Login, signOut, storedLogin } from "../../protocol/login/login.ts";
import { presentToken } from "../../protocol/login/sign-in.ts";
import {
  canGoStraightTo,
  type FinishedTrip,
  findProvider,
  leaveFor,
  noteThatOpenerWasCut,
  type Pass,
  passFrom,
  takeFinishedTrip,
} from "../../protocol/provider/one-click.ts";
import { isBehindProvider } from "../../protocol/provider/openid.ts";
import { type Exits, type Screen, SwitchAccount } from "./screen.ts";

/** The hub's causes that can only be the app's doing, and that say nothing about the person. */
export function isAppsFault(error: unknown): error is HubError {
  return causedBy(error, "InvalidOrigin", "InvalidKey", "InvalidArgument");
}

export class Flow {
  screen: Screen = $state.raw({ kind: "waiting", text: "Connecting to the app…" });
  appOrigin: string | undefined = $state();
  /** Why one of the app's requests was turned down. */
  refusal: string | undefined = $state();

  readonly #query = new URLSearchParams(location.search);
  readonly #silent = this.#query.get("prompt") === "none";
  #channel!: Channel;
  #queue!: Queue;
  #opened = false;
  #ended = false;
  #login: Login | undefined;
  /** A sign-in in this window stands for the remembered grants, until a screen says what the app gets. */
  #justSignedIn = false;
  /** The request that the person last saw and agreed to. A stored login alone gives an app nothing. */
  #confirmed: AppRequest | undefined;
  /** The 1-click token, and the origin for which it was first presented. */
  #pass: (Pass & { origin?: string }) | undefined;
  /** Why the person has to sign in after all. */
  #notice: string | undefined;

  async run(): Promise<void> {
    try {
      const trip = takeFinishedTrip();
      const resume = trip !== undefined || wasReloaded();
      await this.#connect(resume, trip);
      const provider = this.#query.get("openid");
      if (trip) await this.#returnFrom(trip);
      else if (provider && !this.#silent) await this.#startOneClick(provider, resume);
      else this.#login = await storedLogin();
      this.#open();
      for (;;) await this.#serve();
    } catch (error) {
      const forDeveloper = error instanceof RpcError && error.code !== INTERACTION_REQUIRED;
      this.#end(forApp(error), "You cannot sign in from here", forDeveloper ? refusalText(error) : explain(error));
    }
  }

  cancel(): void {
    this.#end(new RpcError(ABORTED, "The sign-in was cancelled."), "Cancelled", "You can close this window.");
    this.#channel.leave();
  }

  async #connect(resume: boolean, trip: FinishedTrip | undefined): Promise<void> {
    const channel =
      (await redirectChannel(resume)) ??
      (window.opener && (await openerChannel(window.opener, resume, isBehindProvider)));
    if (!channel && trip) {
      noteThatOpenerWasCut(trip);
      throw new PlainError("This window lost its link to the app. Reload the app, then sign in once more.");
    }
    if (!channel) throw new PlainError("This page opens when an app asks you to sign in. Start from the app.");
    this.#channel = channel;
    this.appOrigin = channel.origin;
    this.#queue = new Queue(channel.origin, (error) => this.#showRefusal(error));
    setInterval(() => {
      if (!channel.isGone()) return;
      this.#end(forApp(undefined), "The app was closed", "Open it again to sign in. You can close this window.");
    }, 1000);
  }

  #open(): void {
    if (this.#opened) return;
    this.#opened = true;
    this.#channel.open(
      (request) => this.#queue.add(request),
      (error) => this.#showRefusal(error),
    );
  }

  async #startOneClick(wanted: string, resume: boolean): Promise<void> {
    // Once a client has heard "ready", it gives up on a window that leaves.
    if (resume) this.#open();
    else this.#channel.hold();
    const provider = findProvider(await this.#patiently(usableProviders), wanted);
    if (!provider) {
      this.#notice = "The way of signing in that the app asked for is not offered here. Choose another.";
      return;
    }
    if (!this.#opened && canGoStraightTo(provider)) {
      this.#show({ kind: "waiting", text: `Taking you to ${provider.name}…` });
      await leaveFor(provider, this.#channel);
    }
    this.#open();
    this.#pass = await this.#ask<Pass | undefined>((exits) => ({ kind: "provider", provider, ...exits }));
  }

  async #returnFrom(trip: FinishedTrip): Promise<void> {
    try {
      this.#pass = await passFrom(trip);
    } catch (error) {
      this.#notice = explain(error);
    }
  }

  /** Answers one batch of requests, or deals with what stood in its way. */
  async #serve(): Promise<void> {
    try {
      const { login, ticket } = await (this.#silent ? this.#prepareSilently() : this.#prepare());
      const signed = await this.#patiently(() => catchingUp(async () => ok(await login.hub.get_signed({ ticket }))));
      // With a hint the app says whom it has signed in, and must not be switched to someone else unseen.
      const hint = this.#silent && this.#query.get("hint");
      if (hint && hint !== Principal.selfAuthenticating(signed.user_key).toText()) throw mustAsk("login_required");
      await this.#queue.succeed(signed);
      this.#show({ kind: "end", title: "All done", text: "You can go back to the app." });
    } catch (error) {
      await this.#recover(error);
    }
  }

  async #recover(error: unknown): Promise<void> {
    if (isAppsFault(error)) throw new RpcError(INVALID_PARAMS, error.refusal.message);
    if (error instanceof RpcError || (this.#silent && !causedBy(error, "NotSignedIn"))) throw error;
    if (error instanceof SwitchAccount) {
      // The key leaves this browser whether or not the hub hears of it.
      if (this.#login) signOut(this.#login).catch(() => {});
    } else if (causedBy(error, "NotSignedIn")) {
      await forgetLogin();
      this.#notice = explain(error);
    } else if (this.#pass) {
      this.#notice = explain(error);
    } else {
      return this.#ask((exits) => ({ kind: "retry", text: explain(error), ...exits }));
    }
    this.#login = undefined;
    this.#confirmed = undefined;
    this.#pass = undefined;
  }

  async #prepare(): Promise<{ login: Login; ticket: bigint }> {
    let outcome: Outcome | undefined;
    if (this.#pass) outcome = await this.#presentPass(this.#pass);
    else if (!this.#login) outcome = await this.#signIn();
    const login = this.#login as Login;
    outcome ??= await this.#authorize(login);
    if ("Prepared" in outcome) return { login, ticket: outcome.Prepared.ticket };

    // The screen says that the app gets only what is ticked, so a further request gets nothing implicitly.
    this.#pass = undefined;
    this.#justSignedIn = false;
    const [app, prompt] = [this.#queue.batch() as AppRequest, outcome.ConsentNeeded];
    const ticket = await this.#ask<bigint>((exits) => ({ kind: "consent", login, app, prompt, ...exits }));
    this.#confirmed = app;
    return { login, ticket };
  }

  /** Implicit consent holds only in the call that verifies the token, so a late request presents it again. */
  async #presentPass(pass: Pass & { origin?: string }): Promise<Outcome | undefined> {
    const app = await this.#nextRequest();
    const again = pass.origin !== undefined;
    if (again && (pass.origin !== app.origin || app.attributes.length === 0)) return undefined;
    pass.origin = app.origin;
    try {
      const arrival = await this.#patiently(() => presentToken(pass.key, pass.token, app, { implicitConsent: true }));
      await keepLogin(arrival.login);
      return this.#arrive(arrival);
    } catch (error) {
      if (!again || !causedBy(error, "TokenExpired")) throw error;
      this.#pass = undefined;
      return undefined;
    }
  }

  async #signIn(): Promise<Outcome | undefined> {
    const notice = this.#notice;
    this.#notice = undefined;
    const app = (): AppRequest | undefined => this.#queue.gather();
    return this.#arrive(await this.#ask<Arrival>((exits) => ({ kind: "signIn", notice, app, ...exits })));
  }

  #arrive({ login, outcome }: Arrival): Outcome | undefined {
    this.#login = login;
    this.#justSignedIn = true;
    return outcome;
  }

  async #authorize(login: Login): Promise<Outcome> {
    for (;;) {
      const app = await this.#nextRequest();
      if (this.#justSignedIn || covers(this.#confirmed, app)) {
        return this.#patiently(async () => ok(await login.hub.authorize({ app, consent: [] })));
      }
      const arrival = this.#queue.arrival();
      const prompt = await this.#prompt(login, app);
      if (needsAnswer(prompt)) return { ConsentNeeded: prompt };
      // A request that joins the batch changes what the screen has to say.
      const wish = await Promise.race([
        arrival,
        this.#ask<"continue" | "review">((exits) => ({ kind: "continue", login, prompt, ...exits })),
      ]);
      if (wish === "review") return { ConsentNeeded: prompt };
      if (wish === "continue") this.#confirmed = app;
    }
  }

  /**
   * An app that is not connected cannot tell a person who is signed in from one who is not. A key with
   * no standing answer is left out, for an error would tell when the person has gained a value for it.
   */
  async #prepareSilently(): Promise<{ login: Login; ticket: bigint }> {
    const asked = await this.#nextRequest();
    const login = this.#login;
    if (!login) throw mustAsk("login_required");
    const prompt = await this.#prompt(login, asked);
    if (prompt.first_visit) throw mustAsk("login_required");
    const outcome = ok(await login.hub.authorize({ app: answeredPart(asked, prompt), consent: [] }));
    if ("ConsentNeeded" in outcome) throw mustAsk("consent_required");
    return { login, ticket: outcome.Prepared.ticket };
  }

  #prompt(login: Login, app: AppRequest): Promise<Prompt> {
    return this.#patiently(async () => ok(await login.hub.get_prompt({ app })));
  }

  #nextRequest(): Promise<AppRequest> {
    if (this.screen.kind !== "end") this.#show({ kind: "waiting", text: "One moment…", cancellable: true });
    return this.#queue.next();
  }

  /** Repeats a call that did not get through, each time the person asks. The hub's own `Err` is thrown. */
  async #patiently<T>(call: () => Promise<T>): Promise<T> {
    for (;;) {
      this.#show({ kind: "waiting", text: "One moment…" });
      try {
        return await call();
      } catch (error) {
        if (error instanceof HubError || this.#silent) throw error;
        // While it is told to wait, a stock client would not notice the person closing this window.
        this.#open();
        await this.#ask((exits) => ({ kind: "retry", text: explain(error), ...exits }));
      }
    }
  }

  #ask<Result = void>(screen: (exits: Exits<Result>) => Screen): Promise<Result> {
    return new Promise((resolve, reject) => this.#show(screen({ resolve, reject })));
  }

  #show(screen: Screen): void {
    if (!this.#ended) this.screen = screen;
  }

  #showRefusal(error: RpcError): void {
    this.refusal = refusalText(error);
  }

  #end(answer: RpcError, title: string, text: string): void {
    this.#show({ kind: "end", title, text });
    this.#ended = true;
    if (this.appOrigin === undefined) return;
    this.#queue.close(answer);
    this.#open();
  }
}

function refusalText(error: RpcError): string {
  return `The app's request cannot be used. Go back to the app, and tell its makers this: ${error.message}`;
}

function mustAsk(reason: string): RpcError {
  return new RpcError(INTERACTION_REQUIRED, "The person has to be asked. Sign in without prompt=none.", { reason });
}

/** Whether `app` asks for no key, and at no origin, beyond `confirmed`. */
function covers(confirmed: AppRequest | undefined, app: AppRequest): boolean {
  const keys = ({ attributes }: AppRequest): string[] => attributes[0]?.keys.map(({ key }) => key) ?? [];
  return confirmed?.origin === app.origin && keys(app).every((key) => keys(confirmed).includes(key));
}

function answeredPart(app: AppRequest, { questions }: Prompt): AppRequest {
  const [attributes] = app.attributes;
  if (!attributes) return app;
  const plain = (key: string): KeyRequest => ({ key, purpose: [], required: [], min_level: [], min_quality: [] });
  const keys = questions
    .filter((question) => question.answered)
    .map(({ key }) => attributes.keys.find((asked) => asked.key === key) ?? plain(key));
  return { ...app, offers: [], attributes: [{ ...attributes, keys }] };
}

function needsAnswer(prompt: Prompt): boolean {
  return prompt.asks_to_offer || prompt.questions.some((question) => !question.answered);
}

function wasReloaded(): boolean {
  const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return navigation?.type === "reload";
}
