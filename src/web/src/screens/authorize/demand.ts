import { type AppRequest, type KeyRequest, keyRequestsOf, type Question } from "../../hub/types.ts";
import { spanText } from "../frame/words.ts";

/** What the app demands of the value, in a sentence or two. */
export function demandText(app: AppRequest, question: Question): string | undefined {
  const request = requestBehind(question, keyRequestsOf(app));
  return request && [strengthText(request), recencyText(request)].filter(Boolean).join(" ");
}

function recencyText({ verified_within: [within] }: KeyRequest): string | undefined {
  return within === undefined ? undefined : `The app wants a recent verification: from the last ${spanText(within)}.`;
}

function strengthText({ min_quality: [quality], min_level: [level], verified_within }: KeyRequest): string | undefined {
  if (quality) return `The app accepts only a well-confirmed value: at least ${quality} out of 100.`;
  // A recent verification says more than any level.
  if (verified_within.length > 0) return undefined;
  if (level && "Verified" in level) return "The app accepts only a verified value.";
  if (level && "Reported" in level) return "The app accepts only a value that comes from an account or a service.";
  return undefined;
}

function requestBehind({ key, name }: Question, requests: KeyRequest[]): KeyRequest | undefined {
  const exact = requests.find((asked) => asked.key === key);
  if (exact || !key.startsWith("openid:")) return exact;
  // The hub spells out a provider's short name, so the key may differ from the one that was sent.
  return requests.find((asked) => asked.key.startsWith("openid:") && asked.key.endsWith(`:${name}`));
}
