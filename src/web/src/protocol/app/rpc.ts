import { INVALID_REQUEST, METHOD_NOT_FOUND, NOT_SUPPORTED, RpcError, toRpcError } from "./errors.ts";
import { METHODS, type RpcMethod } from "./methods.ts";
import { optional, record, text } from "./params.ts";
import type { Request } from "./request.ts";

export interface Call {
  jsonrpc: "2.0";
  id: string | number;
  method?: unknown;
  params?: unknown;
}

export interface Reply {
  jsonrpc: "2.0";
  id: string | number | null;
  result?: unknown;
  error?: { code: number; message: string; data?: object };
}

const STANDARDS = Object.entries({
  25: "signer_interaction_standard",
  29: "window_post_message_transport",
  34: "delegation",
  95: "derivationorigin",
  167: "browser_url_transport",
}).map(([number, topic]) => ({
  name: `ICRC-${number}`,
  url: `https://github.com/dfinity/wg-identity-authentication/blob/main/topics/icrc_${number}_${topic}.md`,
}));

/** A notification has no id, expects no answer, and means nothing here. */
export function isCall(message: unknown): message is Call {
  const { jsonrpc, id } = (message ?? {}) as Partial<Call>;
  return jsonrpc === "2.0" && (typeof id === "string" || typeof id === "number");
}

export function errorReply(id: Reply["id"], { code, message, data }: RpcError): Reply {
  return { jsonrpc: "2.0", id, error: { code, message, ...(data && { data }) } };
}

/**
 * Answers a call at once where it can. Otherwise gives the request for the person, whose outcome
 * goes to `reply`. A call with bad parameters is answered, and its error is returned as well.
 */
export function takeCall(
  { id, method: name, params }: Call,
  reply: (reply: Reply) => void,
  methods: ReadonlyMap<string, RpcMethod> = METHODS,
): Request | RpcError | undefined {
  const succeed = (result: object): undefined => void reply({ jsonrpc: "2.0", id, result });
  const fail = (error: RpcError): undefined => void reply(errorReply(id, error));

  if (typeof name !== "string") return fail(new RpcError(INVALID_REQUEST, "method must be a text."));
  if (name === "icrc25_supported_standards") return succeed({ supportedStandards: STANDARDS });
  if (name === "icrc25_permissions" || name === "icrc25_request_permissions") {
    return succeed({ scopes: [...methods.keys()].map((method) => ({ scope: { method }, state: "ask_on_use" })) });
  }
  // Only this code tells a stock client to hide its notification control. Other methods keep ICRC-25's.
  if (name === "ii_notification_consent") {
    return fail(new RpcError(METHOD_NOT_FOUND, "Attribute Hub does not send notifications."));
  }
  const method = methods.get(name);
  if (!method) return fail(new RpcError(NOT_SUPPORTED, `The method ${name.slice(0, 100)} is not supported here.`));
  try {
    const fields = record(params, "params");
    return {
      derivationOrigin: optional(text(1024), fields.icrc95DerivationOrigin, "icrc95DerivationOrigin")[0],
      wants: method.read(fields),
      succeed: (signed) => succeed(method.write(signed)),
      fail,
    };
  } catch (error) {
    const refusal = toRpcError(error);
    fail(refusal);
    return refusal;
  }
}
