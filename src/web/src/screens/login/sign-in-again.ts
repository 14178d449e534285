import { mount, unmount } from "svelte";
import { Cancelled } from "../../hub/errors.ts";
import type { Arrival, Login } from "../../protocol/login/login.ts";
import SignInAgain from "./SignInAgain.svelte";

/** Asks in a dialog for a new sign-in to the same anchor. The login it gives replaces the stored one. */
export async function signInAfresh({ anchor }: Login, reason?: string): Promise<Login> {
  let dialog: object | undefined;
  try {
    const { login } = await new Promise<Arrival>((onsignedin, reject) => {
      const props = { anchor, reason, onsignedin, oncancel: () => reject(new Cancelled()) };
      dialog = mount(SignInAgain, { target: document.body, props });
    });
    return login;
  } finally {
    if (dialog) await unmount(dialog);
  }
}
