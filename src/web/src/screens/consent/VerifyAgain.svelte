<!-- @component The way to have one value verified again: a click, or whom to ask. -->
<script lang="ts">
import type { Renewal } from "../../hub/types.ts";
import type { Login } from "../../protocol/login/login.ts";
import { renewAccount } from "../../protocol/login/renew-account.ts";
import { Task } from "../../state/task.svelte.ts";
import Problem from "../common/Problem.svelte";
import { appName } from "../frame/words.ts";
import { throughWindowOf } from "../login/provider-window.ts";
import { valueText } from "../value/text.ts";
import MailedCode from "./MailedCode.svelte";

let { login, renewal, onrenewed }: { login: Login; renewal: Renewal; onrenewed: () => unknown } = $props();

const task = new Task();
const by = $derived(renewal.by[0]);

function renewWith(issuer: string): void {
  task.run(async () => {
    await renewAccount(login, issuer, throughWindowOf);
    await onrenewed();
  });
}
</script>

{#if !by}
  <p class="hint">It cannot be verified again from here.</p>
{:else if "Provider" in by}
  {@const { issuer, name } = by.Provider}
  <div class="row">
    <button type="button" class="small" aria-disabled={task.busy || undefined} onclick={() => renewWith(issuer)}>Verify again with {name}</button>
  </div>
  <Problem text={task.problem} />
{:else if "MailedCode" in by}
  <MailedCode {login} email={valueText(renewal.value)} action="Verify again by email" onverified={onrenewed} />
{:else}
  {@const { app, label } = by.Issuer}
  <p class="hint">
    {#if label === app}
      Ask {appName(app)} to confirm it again.
    {:else}
      Ask <bdi>{label}</bdi> to confirm it again, through {appName(app)}.
    {/if}
  </p>
{/if}
