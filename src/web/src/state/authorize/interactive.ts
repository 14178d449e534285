import { causedBy, explain, ok } from "../../hub/errors.ts";
import { type AppRequest, keyRequestsOf, type Outcome, type Prompt } from "../../hub/types.ts";
import { forgetLogin, keepLogin, type Login, signOut } from "../../protocol/login/login.ts";
import { type BoundToken, type NewLogin, presentToken } from "../../protocol/login/sign-in.ts";
import type { Approval, Prepared, StartingPoint } from "./approval.ts";
import { SwitchAnchor, type Wish } from "./screen.ts";
import type { SignInWindow } from "./sign-in-window.ts";

/** Signs the person in if need be, and has them confirm or answer what the app asks for. */
export class InteractiveApproval implements Approval {
  readonly #signInWindow: SignInWindow;
  #login: Login | undefined;
  /** A sign-in in this window stands for the remembered grants, until a screen says what the app gets. */
  #justSignedIn = false;
  /** The request that the person last saw and agreed to. A stored login alone gives an app nothing. */
  #confirmed: AppRequest | undefined;
  /** `presentedFor` is the origin that the token was first presented for. */
  #oneClickToken: (BoundToken & { presentedFor?: string }) | undefined;
  /** Why the person has to sign in after all. */
  #notice: string | undefined;

  constructor(signInWindow: SignInWindow, { login, oneClickToken, notice }: StartingPoint) {
    this.#signInWindow = signInWindow;
    this.#login = login;
    this.#oneClickToken = oneClickToken;
    this.#notice = notice;
  }

  async prepare(): Promise<Prepared> {
    const outcomeOfSignIn = await this.#signInIfNeeded();
    const login = this.#login as Login;
    const outcome = outcomeOfSignIn ?? (await this.#authorize(login));
    if ("Prepared" in outcome) return { login, ticket: outcome.Prepared.ticket };
    return { login, ticket: await this.#askForConsent(login, outcome.ConsentNeeded) };
  }

  async recover(error: unknown): Promise<void> {
    if (error instanceof SwitchAnchor) {
      // The login leaves this browser whether or not the hub hears of it.
      if (this.#login) signOut(this.#login).catch(() => {});
      this.#startOver();
    } else if (causedBy(error, "NotSignedIn")) {
      await forgetLogin();
      this.#notice = explain(error);
      this.#startOver();
    } else if (this.#oneClickToken) {
      this.#notice = explain(error);
      this.#startOver();
    } else {
      await this.#signInWindow.display.askToRetry(error);
    }
  }

  #startOver(): void {
    this.#login = undefined;
    this.#confirmed = undefined;
    this.#oneClickToken = undefined;
  }

  /** Afterwards there is a login. Gives the hub's answer to the app's request, if that rode along. */
  async #signInIfNeeded(): Promise<Outcome | undefined> {
    if (this.#oneClickToken) return this.#presentOneClickToken(this.#oneClickToken);
    return this.#login ? undefined : this.#askToSignIn();
  }

  /** Implicit consent holds only in the call that verifies the token, so a late request presents it again. */
  async #presentOneClickToken(token: BoundToken & { presentedFor?: string }): Promise<Outcome | undefined> {
    const app = await this.#signInWindow.nextRequest();
    const wasPresented = token.presentedFor !== undefined;
    const isWorthRepeating = token.presentedFor === app.origin && app.attributes.length > 0;
    if (wasPresented && !(isWorthRepeating && this.#signInWindow.allowance.covers(app))) return undefined;
    token.presentedFor = app.origin;
    try {
      const newLogin = await this.#signInWindow.callHub(() => presentToken(token, app, { implicitConsent: true }));
      await keepLogin(newLogin.login);
      return this.#adopt(newLogin);
    } catch (error) {
      const loginOutlivedToken = wasPresented && causedBy(error, "TokenExpired");
      if (!loginOutlivedToken) throw error;
      this.#oneClickToken = undefined;
      return undefined;
    }
  }

  async #askToSignIn(): Promise<Outcome | undefined> {
    const { display, link } = this.#signInWindow;
    const notice = this.#notice;
    this.#notice = undefined;
    const app = (): AppRequest | undefined => link.queue.gather();
    return this.#adopt(await display.ask<NewLogin>((exits) => ({ kind: "signIn", notice, app, ...exits })));
  }

  #adopt({ login, outcome }: NewLogin): Outcome | undefined {
    this.#login = login;
    this.#justSignedIn = true;
    return outcome;
  }

  /** Sends the app's request to the hub once the person has confirmed it, unless there is more to ask. */
  async #authorize(login: Login): Promise<Outcome> {
    const signInWindow = this.#signInWindow;
    for (;;) {
      const app = await signInWindow.nextRequest();
      const isFurther = !signInWindow.allowance.covers(app);
      const isConfirmed = !isFurther && (this.#justSignedIn || covers(this.#confirmed, app));
      if (isConfirmed) return signInWindow.callHub(async () => ok(await login.hub.authorize({ app, consent: [] })));

      const anotherRequest = signInWindow.link.queue.nextAdmission();
      const prompt = await signInWindow.fetchPrompt(login, app);
      if (hasOpenQuestions(prompt)) return { ConsentNeeded: prompt };
      this.#stopSharingUnasked();
      const asking = signInWindow.display.ask<Wish>((exits) => ({
        kind: "continue",
        login,
        app,
        prompt,
        isFurther,
        ...exits,
      }));
      // A request that joins the batch changes what the screen has to say.
      const wish = await Promise.race([anotherRequest, asking]);
      if (wish === "review") return { ConsentNeeded: prompt };
      if (wish === "continue") {
        this.#confirmed = app;
        signInWindow.allowance.extendTo(app);
      }
    }
  }

  /** Gives the ticket of the signatures that the consent screen has had prepared. */
  async #askForConsent(login: Login, prompt: Prompt): Promise<bigint> {
    const { display, link } = this.#signInWindow;
    this.#stopSharingUnasked();
    const app = link.queue.batch() as AppRequest;
    const ticket = await display.ask<bigint>((exits) => ({ kind: "consent", login, app, prompt, ...exits }));
    this.#confirmed = app;
    return ticket;
  }

  /** A screen says what the app gets, so from then on a further request gets nothing that no screen has named. */
  #stopSharingUnasked(): void {
    this.#oneClickToken = undefined;
    this.#justSignedIn = false;
  }
}

/** Whether `app` asks for no key, and at no origin, beyond `confirmed`. */
function covers(confirmed: AppRequest | undefined, app: AppRequest): boolean {
  if (confirmed?.origin !== app.origin) return false;
  const confirmedKeys = keyRequestsOf(confirmed).map(({ key }) => key);
  return keyRequestsOf(app).every(({ key }) => confirmedKeys.includes(key));
}

function hasOpenQuestions(prompt: Prompt): boolean {
  return prompt.asks_to_offer || prompt.questions.some((question) => !question.answered);
}
