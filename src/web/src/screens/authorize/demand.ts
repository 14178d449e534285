import { type AppRequest, type KeyRequest, keyRequestsOf, type Question } from "../../hub/types.ts";

/** What the app demands of the value, as a sentence. */
export function demandText(app: AppRequest, question: Question): string | undefined {
  const request = requestBehind(question, keyRequestsOf(app));
  const quality = request?.min_quality[0];
  const level = request?.min_level[0];
  if (quality) return `The app accepts only a well-confirmed value: at least ${quality} out of 100.`;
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
