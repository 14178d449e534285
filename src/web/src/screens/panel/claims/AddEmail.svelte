<script lang="ts">
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import MailedCode from "../../consent/MailedCode.svelte";
import FormDialog from "../../frame/FormDialog.svelte";
import { say } from "../../frame/toast.svelte.ts";
import LinkAccounts from "../methods/LinkAccounts.svelte";

let { onclose }: { onclose: () => void } = $props();

let email = $state("");
let steps: HTMLElement | undefined = $state();

async function verified(): Promise<void> {
  await currentLogin.refresh();
  onclose();
  say("Your email is verified.");
}

function sendOnEnter(event: KeyboardEvent): void {
  if (event.key !== "Enter") return;
  event.preventDefault();
  steps?.querySelector("button")?.click();
}
</script>

<FormDialog title="Add an email" {onclose}>
  {#if currentLogin.me.can_mail_codes}
    <p class="muted">We send a code to the address, to verify that it is yours.</p>
    <label class="field">
      Email
      <input type="email" autocomplete="email" bind:value={email} onkeydown={sendOnEnter} />
    </label>
    <div bind:this={steps}>
      <MailedCode login={currentLogin} email={email.trim()} onverified={verified} />
    </div>
  {:else}
    <p class="muted">This hub does not send email. To add an address, link the account that it belongs to.</p>
    <LinkAccounts onlinked={onclose} />
  {/if}
</FormDialog>
