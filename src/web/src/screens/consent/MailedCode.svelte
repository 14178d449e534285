<!-- @component Verifies `email` by a mailed code. A changed address starts over. -->
<script lang="ts">
import type { Login } from "../../protocol/login/login.ts";
import { EmailVerification } from "../../state/consent/email-verification.svelte.ts";
import { Task } from "../../state/task.svelte.ts";
import { takeFocus } from "../common/focus.ts";
import Problem from "../common/Problem.svelte";

interface Props {
  login: Login;
  email: string;
  /** The button that sends the code. */
  action?: string;
  onverified: () => unknown;
}

let { login, email, action = "Email me a code", onverified }: Props = $props();

const task = new Task();
const verification = new EmailVerification();
let code = $state("");

function send(): void {
  task.run(async () => {
    await verification.send(login, email);
    code = "";
  });
}

function confirm(): void {
  task.run(async () => {
    await verification.confirm(email, code);
    await onverified();
  });
}

function confirmOnEnter(event: KeyboardEvent): void {
  if (event.key !== "Enter") return;
  event.preventDefault();
  confirm();
}
</script>

<div class="stack tight">
  {#if verification.wasSentTo(email)}
    <p class="hint" role="status">We sent a code to <bdi>{email}</bdi>.</p>
    <label class="field">
      Code from the email
      <input inputmode="numeric" autocomplete="one-time-code" bind:value={code} onkeydown={confirmOnEnter} {@attach takeFocus} />
    </label>
    <div class="row spread">
      <button type="button" class="small" aria-disabled={task.busy || undefined} onclick={confirm}>{task.busy ? "One moment…" : "Confirm code"}</button>
      <button type="button" class="link" aria-disabled={task.busy || undefined} onclick={send}>Send a new code</button>
    </div>
  {:else}
    <div class="row">
      <button type="button" class="small" aria-disabled={task.busy || undefined} onclick={send}>{task.busy ? "Sending…" : action}</button>
    </div>
  {/if}
  <Problem text={task.problem} />
</div>
