import { mount, unmount } from "svelte";
import { Cancelled } from "../../hub/errors.ts";
import type { Login } from "../../protocol/login/login.ts";
import type { NewLogin } from "../../protocol/login/sign-in.ts";
import SignInAgain from "./SignInAgain.svelte";

/** Asks in a dialog for a new sign-in to the same anchor. The login it gives replaces the stored one. */
export async function askToSignInAgain({ anchor }: Login, reason?: string): Promise<Login> {
  let dialog: object | undefined;
  try {
    const { login } = await new Promise<NewLogin>((onsignedin, reject) => {
      const props = { anchor, reason, onsignedin, oncancel: () => reject(new Cancelled()) };
      dialog = mount(SignInAgain, { target: document.body, props });
    });
    return login;
  } finally {
    if (dialog) await unmount(dialog);
  }
}
