<!-- @component A button for each provider whose account could supply a value. -->
<script lang="ts">
import { onMount } from "svelte";
import { usableProviders } from "../hub/actor.ts";
import type { Provider } from "../hub/types.ts";
import type { Login } from "../login/login.ts";
import { linkAccount } from "../login/methods.ts";
import Problem from "../page/Problem.svelte";
import { Task } from "../page/task.svelte.ts";

/** With `issuer`, that provider alone is offered. */
let { login, issuer, onlinked }: { login: Login; issuer?: string; onlinked: () => unknown } = $props();

const task = new Task();
let providers: Provider[] = $state.raw([]);

function link(provider: Provider): void {
  task.run(async () => {
    await linkAccount(login, provider);
    await onlinked();
  });
}

onMount(() => {
  task.run(async () => {
    const all = await usableProviders();
    providers = all.filter((provider) => !issuer || [provider.issuer, ...provider.short_name].includes(issuer));
  });
});
</script>

{#if providers.length > 0}
  <div class="row">
    {#each providers as provider (provider.issuer)}
      <button type="button" class="small" aria-disabled={task.busy || undefined} onclick={() => link(provider)}>Link {provider.name} account</button>
    {/each}
  </div>
  <p class="hint">A linked account can also sign in as you.</p>
{/if}
<Problem text={task.problem} />
