import { Principal } from "@icp-sdk/core/principal";
import { causedBy, ok } from "../../hub/errors.ts";
import { type AppRequest, type KeyRequest, type Prompt, plainKeyRequest, type Signed } from "../../hub/types.ts";
import { INTERACTION_REQUIRED, RpcError } from "../../protocol/app/errors.ts";
import { forgetLogin, type Login } from "../../protocol/login/login.ts";
import type { Approval, Prepared } from "./approval.ts";
import type { SignInWindow } from "./sign-in-window.ts";

/** For `prompt=none`: the app gets what the person has agreed to before, or hears that it has to ask. */
export class SilentApproval implements Approval {
  readonly #signInWindow: SignInWindow;
  /** The principal that the app says it has signed in. */
  readonly #hint: string | null;
  #login: Login | undefined;

  constructor(signInWindow: SignInWindow, login: Login | undefined, hint: string | null) {
    this.#signInWindow = signInWindow;
    this.#login = login;
    this.#hint = hint;
  }

  async prepare(): Promise<Prepared> {
    const asked: AppRequest = { ...(await this.#signInWindow.nextRequest()), silent: [true] };
    const login = this.#login;
    if (!login || !this.#signInWindow.allowance.covers(asked)) throw interactionRequired("login_required");
    const prompt = await this.#signInWindow.fetchPrompt(login, asked);
    // An app that is not connected must not be able to tell a person who is signed in from one who is not.
    if (prompt.first_visit) throw interactionRequired("login_required");
    const outcome = ok(await login.hub.authorize({ app: answeredPart(asked, prompt), consent: [] }));
    if ("ConsentNeeded" in outcome) throw interactionRequired("consent_required");
    return { login, ticket: outcome.Prepared.ticket };
  }

  /** An app that gave a hint must not be switched to someone else unseen. */
  checkSigned({ user_key }: Signed): void {
    const isSomeoneElse = this.#hint && this.#hint !== Principal.selfAuthenticating(user_key).toText();
    if (isSomeoneElse) throw interactionRequired("login_required");
  }

  async recover(error: unknown): Promise<void> {
    if (causedBy(error, "SignedOutOfApp")) throw interactionRequired("login_required");
    if (!causedBy(error, "NotSignedIn")) throw error;
    await forgetLogin();
    this.#login = undefined;
  }
}

function interactionRequired(reason: "login_required" | "consent_required"): RpcError {
  return new RpcError(INTERACTION_REQUIRED, "The person has to be asked. Sign in without prompt=none.", { reason });
}

/** A key with no standing answer is left out, for an error would tell when the person has gained a value for it. */
function answeredPart(app: AppRequest, { questions }: Prompt): AppRequest {
  const [attributes] = app.attributes;
  if (!attributes) return app;
  const asAsked = (key: string): KeyRequest =>
    attributes.keys.find((asked) => asked.key === key) ?? plainKeyRequest(key);
  const keys = questions.filter(({ answered }) => answered).map(({ key }) => asAsked(key));
  // A demand brings the assurance along, whose presence would tell that its key was not left out.
  const assurance: [] | [boolean] = attributes.keys.some(hasDemand) ? [true] : attributes.assurance;
  return { ...app, offers: [], attributes: [{ ...attributes, keys, assurance }] };
}

function hasDemand({ min_level, min_quality, verified_within }: KeyRequest): boolean {
  return [min_level, min_quality, verified_within].some((demand) => demand.length > 0);
}
