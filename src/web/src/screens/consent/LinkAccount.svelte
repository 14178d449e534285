<!-- @component A button for each provider whose account could supply a value. -->
<script lang="ts">
import { onMount } from "svelte";
import { usableProviders } from "../../hub/actor.ts";
import { hubNow } from "../../hub/clock.ts";
import { causedBy } from "../../hub/errors.ts";
import { type Provider, toDate } from "../../hub/types.ts";
import { linkAccount } from "../../protocol/login/add-method.ts";
import { fetchMe, type Login } from "../../protocol/login/login.ts";
import { Task } from "../../state/task.svelte.ts";
import Problem from "../common/Problem.svelte";
import { throughWindowOf } from "../login/provider-window.ts";
import { askToSignInAgain } from "../login/sign-in-again.ts";

/** With `issuer`, that provider alone is offered. */
let { login, issuer, onlinked }: { login: Login; issuer?: string; onlinked: () => unknown } = $props();

/** Time for the visit to the provider. */
const MARGIN_MS = 60_000;

const task = new Task();
/** Linking takes a recent sign-in. The login that the page holds stays good for all else. */
let recent: { login: Login; until: number } | undefined;
let providers: Provider[] = $state.raw([]);

async function noteRecent(login: Login): Promise<void> {
  const me = await fetchMe(login);
  recent = { login, until: toDate(me.fresh_until).getTime() };
}

async function link(provider: Provider): Promise<void> {
  const staysRecentLongEnough = recent && hubNow() <= recent.until - MARGIN_MS;
  if (!staysRecentLongEnough) {
    await noteRecent(
      await askToSignInAgain(login, `Before you link ${provider.name}, sign in the way you did before.`),
    );
  }
  try {
    await linkAccount(recent?.login ?? login, throughWindowOf(provider));
  } catch (error) {
    if (causedBy(error, "FreshSignInNeeded")) recent = undefined;
    throw error;
  }
  await onlinked();
}

onMount(() => {
  task.run(async () => {
    const [all] = await Promise.all([usableProviders(), noteRecent(login)]);
    providers = all.filter((provider) => !issuer || [provider.issuer, ...provider.short_name].includes(issuer));
  });
});
</script>

{#if providers.length > 0}
  <div class="row">
    {#each providers as provider (provider.issuer)}
      <button type="button" class="small" aria-disabled={task.busy || undefined} onclick={() => task.run(() => link(provider))}>Link {provider.name} account</button>
    {/each}
  </div>
  <p class="hint">A linked account can also sign in as you.</p>
{/if}
<Problem text={task.problem} />
