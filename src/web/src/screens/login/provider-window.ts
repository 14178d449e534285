import { mount, unmount } from "svelte";
import { Cancelled } from "../../hub/errors.ts";
import type { Provider } from "../../hub/types.ts";
import { listenForAnswer, type ProviderAnswer } from "../../protocol/provider/answer.ts";
import { newTokenRequest, type TokenRequest, type TokenSource, tokenIn } from "../../protocol/provider/openid.ts";
import ProviderWindow from "./ProviderWindow.svelte";

/** Gets a token in a window of its own, while a dialog on this page waits for it. */
export function throughWindowOf(provider: Provider): TokenSource {
  return async (caller) => {
    const request = await newTokenRequest(provider, caller);
    return tokenIn(await waitInDialog(provider.name, request), request.awaited, caller);
  };
}

async function waitInDialog(name: string, { url, awaited }: TokenRequest): Promise<ProviderAnswer> {
  let stopListening: (() => void) | undefined;
  let dialog: object | undefined;
  try {
    return await new Promise<ProviderAnswer>((resolve, reject) => {
      stopListening = listenForAnswer(awaited.state, resolve);
      const props = { name, url, oncancel: () => reject(new Cancelled()) };
      dialog = mount(ProviderWindow, { target: document.body, props });
    });
  } finally {
    stopListening?.();
    if (dialog) await unmount(dialog);
  }
}
