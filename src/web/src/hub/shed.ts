// During a flood the hub turns away, before it pays for them, the calls that it would refuse anyway. Such
// a call is rejected with a sentence that ends in the name of its cause.

import { rateText } from "./rates.ts";
import type { Cause, Error as Refusal } from "./types.ts";

const SHED = /with message: '?(?<message>.*) \(cause: (?<name>\w+)\)/s;
const RATE = /^Too many (?<limit>.+) for now\./;
/** The page words these from their fields, which a reject does not have. */
const NEEDS_ITS_FIELDS = ["InvalidValue", "RateLimited", "ConfirmationNeeded"];

/** Makes a call that was shed answer the `Err` that it would have answered on a quiet day. */
export function answeringWhenShed<Actor extends object>(actor: Actor): Actor {
  return new Proxy(actor, {
    get(target, name) {
      const method: unknown = Reflect.get(target, name);
      if (typeof method !== "function") return method;
      return (...args: unknown[]) => method(...args).catch(asReply);
    },
  });
}

function asReply(error: { code?: { rejectMessage?: string } }): { Err: Refusal } {
  const shed = SHED.exec(error.code?.rejectMessage ?? "")?.groups;
  if (!shed) throw error;
  const cause = { [shed.name]: null } as Cause;
  const limit = shed.name === "RateLimited" && RATE.exec(shed.message)?.groups?.limit;
  const message = limit ? rateText(limit) : shed.message;
  return { Err: { cause: NEEDS_ITS_FIELDS.includes(shed.name) ? [] : [cause], message } };
}
