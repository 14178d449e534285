import { generateKeyPair, randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import OidcProvider, { type Configuration, interactionPolicy, type JWK } from "oidc-provider";
import type { ProviderConfig } from "../../build/bindings/hub.did.ts";
import { escapeHtml, plainPage } from "./html.ts";
import { listen, pathOf } from "./http.ts";

/** The claims of a made-up account. */
export interface Account {
  name?: string;
  email?: string;
  [claim: string]: unknown;
}

export interface ProviderOptions {
  issuer: string;
  name: string;
  /** What to tell the hub beyond the addresses. */
  config?: Partial<ProviderConfig>;
  /** As Apple does: the name is not in the token, and comes beside it at the first sign-in. */
  unsignedName?: boolean;
  /** Hands the hub the keys, for a network whose outcalls may not reach loopback. */
  seedKeys?: boolean;
}

export const GOOGLE: ProviderOptions = { issuer: "https://accounts.google.com", name: "Google" };
export const APPLE: ProviderOptions = {
  issuer: "https://appleid.apple.com",
  name: "Apple",
  config: { response_mode: [{ FormPost: null }] },
  unsignedName: true,
};

/** A `ProviderConfig`, but for what it must have. */
export const NOTHING_NAMED: Omit<ProviderConfig, "issuer" | "client_id" | "name"> = {
  jwks_uri: [],
  authorization_endpoint: [],
  token_endpoint: [],
  userinfo_endpoint: [],
  short_name: [],
  implicit_consent: [],
  weight: [],
  response_mode: [],
  seed_keys: [],
  email_domains: [],
  confirm_lock_out: [],
  flow: [],
  scopes: [],
  client_secret: [],
  client_auth: [],
};

const CLIENT_ID = "attribute-hub";
const PROFILE = ["name", "given_name", "family_name", "nickname", "picture", "locale", "birthdate"];
const ACCOUNTS: Record<string, Account> = {
  alice: { name: "Alice Example", email: "alice@example.com", email_verified: true },
  bob: { name: "Bob Example", email: "bob@example.org", email_verified: true },
  zoe: { name: "Zoë 李", email: "zoe@example.net", email_verified: true },
};

/** A real OpenID provider on loopback, under another's issuer name. It asks for the account every time. */
export class Provider {
  /** By `sub`. Add or change accounts at any time. */
  readonly accounts = new Map(Object.entries(structuredClone(ACCOUNTS)));
  /** The parameters of each authorization request, oldest first. */
  readonly requests: URLSearchParams[] = [];
  url = "";
  stop: () => Promise<void> = async () => {};
  private readonly oidc: OidcProvider;

  private constructor(
    private readonly options: ProviderOptions,
    private readonly redirectUri: string,
    private readonly key: JWK,
  ) {
    this.oidc = new OidcProvider(options.issuer, this.configuration(key));
    this.oidc.proxy = true;
    allowPlainHttpRedirects(this.oidc);
    if (options.unsignedName) this.sendNameOnce();
  }

  static async start(options: ProviderOptions, redirectUri: string): Promise<Provider> {
    const { privateKey } = await promisify(generateKeyPair)("rsa", { modulusLength: 2048 });
    const key = { ...privateKey.export({ format: "jwk" }), alg: "RS256", kid: randomUUID() };
    const provider = new Provider(options, redirectUri, key);
    const protocol = provider.oidc.callback();
    const { port, stop } = await listen((request, response) => {
      // Without its session cookie the library asks for the account again.
      request.headers.cookie = request.headers.cookie?.replace(/(^|; )_session[^;]*/g, "") ?? "";
      request.headers["x-forwarded-proto"] = "http";
      if (pathOf(request).startsWith("/pick/")) return provider.pick(request, response);
      if (pathOf(request) === "/auth") provider.requests.push(new URL(request.url ?? "", provider.url).searchParams);
      if (pathOf(request) !== "/") return protocol(request, response);
      response.writeHead(200, { "content-type": "text/html" }).end(provider.page(""));
    });
    return Object.assign(provider, { url: `http://127.0.0.1:${port}`, stop });
  }

  get issuer(): string {
    return this.options.issuer;
  }

  /** The argument of `set_provider`. */
  get config(): ProviderConfig {
    const { kty, n, e, kid } = this.key;
    return {
      ...NOTHING_NAMED,
      issuer: this.issuer,
      client_id: CLIENT_ID,
      name: this.options.name,
      jwks_uri: [`${this.url}/jwks`],
      authorization_endpoint: [`${this.url}/auth`],
      seed_keys: this.options.seedKeys ? [JSON.stringify({ keys: [{ kty, n, e, kid }] })] : [],
      ...this.options.config,
    };
  }

  /** Walks through the hybrid flow as a browser would, and returns the ID token. */
  async token(account: string, nonce: string): Promise<string> {
    const cookies: string[] = [];
    const follow = async (url: string, body?: URLSearchParams): Promise<string> => {
      const init = { method: body ? "POST" : "GET", body, headers: { cookie: cookies.join("; ") } };
      const response = await fetch(new URL(url, this.url), { ...init, redirect: "manual" });
      cookies.push(...response.headers.getSetCookie().map((cookie) => cookie.replace(/;.*/, "")));
      const page = await response.text();
      const next = response.headers.get("location");
      if (!next) throw new Error(`the provider answered ${response.status}: ${page}`);
      return next;
    };
    const query = new URLSearchParams({
      client_id: CLIENT_ID,
      redirect_uri: this.redirectUri,
      response_type: "code id_token",
      scope: "openid profile email",
      nonce,
    });
    const picker = await follow(`/auth?${query}`);
    const callback = await follow(await follow(picker, new URLSearchParams({ account })));
    const answer = new URLSearchParams(new URL(callback).hash.slice(1));
    const token = answer.get("id_token");
    if (!token) throw new Error(`the provider issued no token: ${answer}`);
    return token;
  }

  private async pick(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { params } = await this.oidc.interactionDetails(request, response);
    if (request.method !== "POST") {
      const buttons = [...this.accounts].map(
        ([id, { name, email }]) =>
          `<button name="account" value="${escapeHtml(id)}">` +
          `<strong>${escapeHtml(name ?? id)}</strong> ${escapeHtml(email ?? "")}</button>`,
      );
      const form = `<p>Choose an account to continue to Attribute Hub.</p>
        <form method="post">${buttons.join("")}<button name="cancel">Cancel</button></form>`;
      response.writeHead(200, { "content-type": "text/html" }).end(this.page(form));
      return;
    }
    const accountId = new URLSearchParams(await text(request)).get("account");
    if (accountId === null) return this.oidc.interactionFinished(request, response, { error: "access_denied" });
    if (!this.accounts.has(accountId)) throw new Error(`there is no account "${accountId}"`);
    const grant = new this.oidc.Grant({ accountId, clientId: CLIENT_ID });
    grant.addOIDCScope(String(params.scope));
    const result = { login: { accountId }, consent: { grantId: await grant.save() }, select_account: {} };
    await this.oidc.interactionFinished(request, response, result);
  }

  private page(body: string): string {
    const name = escapeHtml(this.options.name);
    const note = `<p class="note">This is not ${name}. It runs on this computer, and its accounts are made up.</p>`;
    return plainPage(`Stand-in for ${this.options.name}`, note + body);
  }

  private sendNameOnce(): void {
    const sent = new Set<string>();
    this.oidc.on("authorization.success", (context, answer: Record<string, unknown> = {}) => {
      const id = context.oidc.account?.accountId ?? "";
      const [firstName, ...rest] = this.accounts.get(id)?.name?.split(" ") ?? [];
      if (firstName && !sent.has(id)) answer.user = JSON.stringify({ name: { firstName, lastName: rest.join(" ") } });
      sent.add(id);
    });
  }

  private configuration(key: JWK): Configuration {
    const policy = interactionPolicy.base();
    policy.add(new interactionPolicy.Prompt({ name: "select_account", requestable: true }));
    const email = ["email", "email_verified", "is_private_email", "xms_edov"];
    return {
      adapter: Store,
      jwks: { keys: [key] },
      cookies: { keys: [randomUUID()] },
      clients: [
        {
          client_id: CLIENT_ID,
          redirect_uris: [this.redirectUri],
          response_types: ["code id_token", "id_token"],
          grant_types: ["authorization_code", "implicit"],
          token_endpoint_auth_method: "none",
        },
      ],
      responseTypes: ["code", "code id_token", "id_token"],
      claims: { openid: ["sub", "tid"], email, profile: this.options.unsignedName ? [] : PROFILE },
      // Google and Apple put the claims into the token, whatever the response type.
      conformIdTokenClaims: false,
      pkce: { required: () => false },
      features: { devInteractions: { enabled: false }, rpInitiatedLogout: { enabled: false } },
      interactions: { policy, url: (_, { uid }) => `/pick/${uid}` },
      findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ ...this.accounts.get(sub), sub }) }),
      ttl: { AuthorizationCode: 60, Grant: 3600, IdToken: 3600, Interaction: 3600, Session: 3600 },
      clientBasedCORS: () => false,
      // The library's own error page loads a web font.
      renderError: (context, { error, error_description }) => {
        context.type = "html";
        context.body = this.page(`<p>${escapeHtml(`${error}: ${error_description}`)}</p>`);
      },
    };
  }
}

/** The hub's callback is plain HTTP on loopback here, which the library allows only this way. */
function allowPlainHttpRedirects(oidc: OidcProvider): void {
  type Schema = { prototype: { invalidate(message: string, code?: string): void } };
  const { prototype } = (oidc.Client as unknown as { Schema: Schema }).Schema;
  const { invalidate } = prototype;
  prototype.invalidate = function (message, code) {
    if (code !== "implicit-force-https") invalidate.call(this, message, code);
  };
}

/** The library's own memory store prints a warning, and is shared between providers. */
class Store<Payload extends { uid?: string }> {
  private readonly records = new Map<string, Payload>();
  upsert = async (id: string, payload: Payload) => void this.records.set(id, payload);
  find = async (id: string) => this.records.get(id);
  findByUid = async (uid: string) => [...this.records.values()].find((record) => record.uid === uid);
  destroy = async (id: string) => void this.records.delete(id);
  // The hub never redeems a code, and nothing here uses the device flow.
  consume = this.destroy;
  findByUserCode = async () => undefined;
  revokeByGrantId = async () => {};
}
