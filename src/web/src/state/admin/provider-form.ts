import { caseOf, opt, type Provider, type ProviderConfig } from "../../hub/types.ts";
import { toWords } from "./input.ts";

const ENTRA =
  /^(https:\/\/login\.(?:microsoftonline\.(?:com|us)|partner\.microsoftonline\.cn))\/(common|organizations|consumers|\{tid\}|\{tenantid\})(?:\/v2\.0)?\/*$/;
const PERSONAL_TENANT = "9188040d-6c67-4c5b-b112-36a304b66dad";

/** A provider as the admin edits it. What is empty comes from its preset or its discovery document. */
export interface ProviderForm {
  issuer: string;
  name: string;
  clientId: string;
  /** Empty keeps the one that the hub has. */
  secret: string;
  dropsSecret: boolean;
  flow: "Code" | "Hybrid";
  scopes: string;
  implicit: boolean;
  weight: number;
  shortName: string;
  signingKeysUrl: string;
  signInUrl: string;
  tokenUrl: string;
  userinfoUrl: string;
  mode: "" | "Fragment" | "FormPost";
  clientAuth: "" | "Basic" | "Post";
  seedSigningKeys: string;
  emailDomains: string;
}

export function toForm(provider: Provider | undefined): ProviderForm {
  const given = provider?.overrides[0];
  const [mode, clientAuth] = [given?.response_mode[0], given?.client_auth[0]];
  return {
    issuer: provider?.issuer ?? "",
    name: provider?.name ?? "",
    clientId: provider?.client_id ?? "",
    secret: "",
    dropsSecret: false,
    flow: provider && !provider.code_flow[0] ? "Hybrid" : "Code",
    scopes: provider?.scope ?? "",
    implicit: provider?.implicit_consent ?? false,
    weight: provider?.weight ?? 50,
    shortName: provider?.short_name[0] ?? "",
    signingKeysUrl: given?.jwks_uri[0] ?? "",
    signInUrl: given?.authorization_endpoint[0] ?? "",
    tokenUrl: given?.token_endpoint[0] ?? "",
    userinfoUrl: given?.userinfo_endpoint[0] ?? "",
    mode: mode ? caseOf(mode) : "",
    clientAuth: clientAuth ? caseOf(clientAuth) : "",
    seedSigningKeys: "",
    emailDomains: provider?.email_domains[0]?.join(", ") ?? "",
  };
}

export function toConfig(form: ProviderForm, before: Provider | undefined, isConfirmed: boolean): ProviderConfig {
  const given = (text: string): [] | [string] => opt(text.trim() || undefined);
  const isCode = form.flow === "Code";
  const keepsFlow = before && toForm(before).flow === form.flow;
  return {
    issuer: form.issuer.trim(),
    name: form.name,
    client_id: form.clientId,
    client_secret: !isCode || form.dropsSecret ? [""] : given(form.secret),
    client_auth: form.clientAuth === "" ? [] : [form.clientAuth === "Post" ? { Post: null } : { Basic: null }],
    flow: keepsFlow ? [] : [isCode ? { Code: null } : { Hybrid: null }],
    scopes: [toWords(form.scopes)],
    implicit_consent: [form.implicit],
    weight: [form.weight],
    short_name: given(form.shortName),
    jwks_uri: given(form.signingKeysUrl),
    authorization_endpoint: given(form.signInUrl),
    token_endpoint: given(form.tokenUrl),
    userinfo_endpoint: given(form.userinfoUrl),
    response_mode: form.mode === "" ? [] : [form.mode === "FormPost" ? { FormPost: null } : { Fragment: null }],
    seed_keys: given(form.seedSigningKeys),
    email_domains: [toWords(form.emailDomains)],
    confirm_lock_out: [isConfirmed],
  };
}

/** The issuer under which the hub will keep it. Several of Entra's addresses stand for one. */
export function storedIssuer(typed: string): string {
  const issuer = typed.trim().replace(/\/\.well-known\/openid-configuration$/, "");
  const [, cloud, audience] = ENTRA.exec(issuer) ?? [];
  return cloud ? `${cloud}/${audience === "consumers" ? PERSONAL_TENANT : "{tid}"}/v2.0` : issuer;
}

/** The path that the hub will give it. A client is registered with that before there is a client id to set. */
export function redirectPath({ issuer, flow }: ProviderForm): string {
  if (flow === "Hybrid") return "/callback";
  const name = storedIssuer(issuer)
    .replace(/^.*?:\/\//, "")
    .replace(/\/+$/, "");
  return `/callback/${name.replace(/[^A-Za-z0-9.]/gu, "-")}`;
}
