<script lang="ts">
import type { NewLogin } from "../../protocol/login/sign-in.ts";
import Dialog from "../common/Dialog.svelte";
import SignIn from "./SignIn.svelte";

interface Props {
  anchor: bigint;
  reason?: string;
  onsignedin: (newLogin: NewLogin) => void;
  oncancel: () => void;
}

let { anchor, reason = "Sign in once more to continue.", onsignedin, oncancel }: Props = $props();
</script>

<Dialog title="Confirm that it is you" {oncancel}>
  <p class="muted">{reason}</p>
  <SignIn {anchor} {onsignedin} />
  <button type="button" class="link" onclick={oncancel}>Cancel</button>
</Dialog>
