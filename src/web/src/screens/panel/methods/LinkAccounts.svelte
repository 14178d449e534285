<!-- @component A button for each provider. It asks for a fresh sign-in first, where linking needs one. -->
<script lang="ts">
import { usableProviders } from "../../../hub/actor.ts";
import type { Provider } from "../../../hub/types.ts";
import { linkAccount } from "../../../protocol/login/add-method.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { Loader } from "../../../state/frame/loader.svelte.ts";
import { Task } from "../../../state/task.svelte.ts";
import Problem from "../../common/Problem.svelte";
import Loaded from "../../frame/Loaded.svelte";
import { say } from "../../frame/toast.svelte.ts";
import { throughWindowOf } from "../../login/provider-window.ts";

let { onlinked }: { onlinked?: () => void } = $props();

const loader = new Loader(usableProviders);
const task = new Task();

function link(provider: Provider): void {
  task.run(async () => {
    await currentLogin.ensureFresh();
    await currentLogin.perform(() => linkAccount(currentLogin, throughWindowOf(provider)));
    onlinked?.();
    say("The account is linked.");
  });
}
</script>

<div class="stack tight">
  <Loaded {loader}>
    {#snippet children(providers)}
      <p class="hint">
        {providers.length > 0
          ? "A linked account brings its email and name, and can sign in as you."
          : "This hub has no accounts that you could link."}
      </p>
      <div class="row">
        {#each providers as provider (provider.issuer)}
          <button type="button" class="small" aria-disabled={task.busy} onclick={() => link(provider)}>Link {provider.name} account</button>
        {/each}
      </div>
    {/snippet}
  </Loaded>
  <Problem text={task.problem} />
</div>
