// What a provider sends to /callback, and how it gets from there to the window that waits for it.

import { type OriginChannel, originChannel } from "../origin-channel.ts";

export interface ProviderAnswer {
  state: string;
  /** Where it arrived. */
  path?: string;
  idToken?: string;
  code?: string;
  /** RFC 9207. */
  iss?: string;
  error?: string;
  errorDescription?: string;
  /** Apple's JSON with the person's name. */
  user?: string;
}

type CallbackMessage = { answer: ProviderAnswer } | { taken: string };

let waitsUnderWay = 0;

/** On a phone a provider's window is a tab in front of this one, which the browser may then freeze. */
export function isBehindProvider(): boolean {
  return waitsUnderWay > 0 && document.hidden;
}

/** Waits for a provider's window to hand over the answer with this `state`, until the returned function is called. */
export function listenForAnswer(state: string, onanswer: (answer: ProviderAnswer) => void): () => void {
  const channel = callbackChannel();
  channel.onmessage = ({ data }: MessageEvent<CallbackMessage>) => {
    const isAwaited = "answer" in data && data.answer.state === state;
    if (!isAwaited) return;
    channel.postMessage({ taken: state } satisfies CallbackMessage);
    onanswer(data.answer);
  };
  waitsUnderWay++;
  return () => {
    waitsUnderWay--;
    channel.close();
  };
}

/** Resolves once a window that waits for this answer has taken it, which may be never. */
export function handOver(answer: ProviderAnswer): Promise<void> {
  return new Promise((resolve) => {
    const channel = callbackChannel();
    channel.onmessage = ({ data }: MessageEvent<CallbackMessage>) => {
      if ("taken" in data && data.taken === answer.state) resolve();
    };
    channel.postMessage({ answer } satisfies CallbackMessage);
  });
}

/** The answer that came with this page. It leaves the document and the address bar. */
export function takeAnswer(): ProviderAnswer {
  const posted = document.querySelector<HTMLMetaElement>('meta[name="posted"]');
  // Some providers put an error in the query, whatever they were asked for, and some add a fragment of their own.
  const parts = [posted?.content ?? "", location.hash.slice(1), location.search].map(readAnswer);
  const answer = { ...(parts.find(({ state }) => state) ?? parts[0]), path: location.pathname };
  posted?.remove();
  history.replaceState(null, "", location.pathname);
  return answer;
}

/** A broadcast reaches the hub's own origin alone, and works where a provider has cut `window.opener`. */
function callbackChannel(): OriginChannel {
  return originChannel("provider-callback");
}

function readAnswer(encoded: string): ProviderAnswer {
  const fields = new URLSearchParams(encoded);
  const field = (name: string): string | undefined => fields.get(name) || undefined;
  return {
    state: field("state") ?? "",
    idToken: field("id_token"),
    code: field("code"),
    iss: field("iss"),
    error: field("error"),
    errorDescription: field("error_description"),
    user: field("user"),
  };
}
