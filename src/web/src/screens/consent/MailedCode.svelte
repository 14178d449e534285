<!-- @component Verifies `email` by a mailed code. A changed address starts over. -->
<script lang="ts">
import { PlainError } from "../../hub/errors.ts";
import type { Login } from "../../protocol/login/login.ts";
import { confirmCode, type EmailCheck, MailerDown, sendCode, startCheck } from "../../protocol/mailer.ts";
import { Task } from "../../state/task.svelte.ts";
import { takeFocus } from "../common/focus.ts";
import Problem from "../common/Problem.svelte";

let { login, email, onverified }: { login: Login; email: string; onverified: () => unknown } = $props();

const task = new Task();
let sent: { email: string; check: EmailCheck } | undefined = $state.raw();
/** Each new check counts against the address's few codes an hour, whether or not a mail goes out. */
let unsent: typeof sent;
let code = $state("");

const check = $derived(sent?.email === email ? sent.check : undefined);

function send(): void {
  const address = email;
  task.run(async () => {
    const next = unsent?.email === address ? unsent : { email: address, check: await startCheck(login, address) };
    unsent = undefined;
    await sendCode(next.check).catch((error) => {
      if (error instanceof MailerDown) unsent = next;
      throw error;
    });
    sent = next;
    code = "";
  });
}

function confirm(): void {
  task.run(async () => {
    const typed = code.normalize("NFKC").replace(/[^\p{L}\p{N}]/gu, "");
    if (!check || typed === "") throw new PlainError("Enter the code from the email.");
    const verdict = await confirmCode(check, typed);
    if (verdict.verified) return onverified();
    const left = verdict.attemptsLeft;
    if (left > 0)
      throw new PlainError(`That is not the code. You can try ${left === 1 ? "once more" : `${left} more times`}.`);
    sent = undefined;
    throw new PlainError("That is not the code, and it was the last try. Ask for a new one.");
  });
}

function confirmOnEnter(event: KeyboardEvent): void {
  if (event.key !== "Enter") return;
  event.preventDefault();
  confirm();
}
</script>

<div class="stack tight">
  {#if check}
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
      <button type="button" class="small" aria-disabled={task.busy || undefined} onclick={send}>{task.busy ? "Sending…" : "Email me a code"}</button>
    </div>
  {/if}
  <Problem text={task.problem} />
</div>
