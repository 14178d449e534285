// What a provider sends to /callback, and how it gets from there to the window that waits for it.

export interface ProviderAnswer {
  state: string;
  idToken?: string;
  error?: string;
  errorDescription?: string;
  /** Apple's JSON with the person's name. */
  user?: string;
}

export type CallbackMessage = { answer: ProviderAnswer } | { taken: string };

/** A broadcast reaches the hub's own origin alone, and works where a provider has cut `window.opener`. */
export function callbackChannel(): BroadcastChannel {
  return new BroadcastChannel("provider-callback");
}

export function readAnswer(encoded: string): ProviderAnswer {
  const fields = new URLSearchParams(encoded);
  const field = (name: string): string | undefined => fields.get(name) || undefined;
  return {
    state: field("state") ?? "",
    idToken: field("id_token"),
    error: field("error"),
    errorDescription: field("error_description"),
    user: field("user"),
  };
}
