<script lang="ts">
import type { Issuer } from "../../hub/types.ts";
import { removeIssuer } from "../../state/admin/switches.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Loader } from "../../state/frame/loader.svelte.ts";
import Confirm from "../frame/Confirm.svelte";
import { openDialog } from "../frame/dialogs.ts";
import Heading from "../frame/Heading.svelte";
import Loaded from "../frame/Loaded.svelte";
import EditIssuer from "./EditIssuer.svelte";

const loader = new Loader((hub) => hub.list_issuers());
const isAdmin = $derived(currentLogin.me.is_admin);

function askToRemove({ id, label }: Issuer): void {
  openDialog(Confirm, {
    title: `Stop trusting ${label}?`,
    effects: [
      "Its claims stay with their owners, but no longer count as verified. Only apps that ask for this issuer by name can get them.",
      !isAdmin && "Only an admin can trust it again.",
    ],
    action: "Stop trusting",
    run: () => removeIssuer(id),
    done: "Removed.",
  });
}
</script>

<Heading title="Trusted issuers" intro="Services whose word counts as verified at every app, for the attributes that you list.">
  {#if isAdmin}
    <button type="button" class="primary" onclick={() => openDialog(EditIssuer, { taken: loader.value ?? [] })}>Trust an issuer</button>
  {/if}
</Heading>

<Loaded {loader}>
  {#snippet children(issuers)}
    {#if issuers.length === 0}
      <p class="empty">No issuer is trusted yet.</p>
    {:else}
      <ul class="items">
        {#each issuers as issuer (issuer.id.toText())}
          <li>
            <div class="about">
              <h2><bdi>{issuer.label}</bdi></h2>
              <dl class="facts">
                <dt>ID</dt>
                <dd><code>{issuer.id.toText()}</code></dd>
                <dt>Vouches for</dt>
                <dd>{issuer.names.join(", ") || "Nothing"}</dd>
                <dt>Weight</dt>
                <dd>{issuer.weight}</dd>
              </dl>
            </div>
            <div class="row">
              {#if isAdmin}
                <button type="button" class="small" aria-label="Edit {issuer.label}" onclick={() => openDialog(EditIssuer, { issuer, taken: [] })}>Edit</button>
              {/if}
              <button type="button" class="small" aria-label="Remove {issuer.label}" onclick={() => askToRemove(issuer)}>Remove</button>
            </div>
          </li>
        {/each}
      </ul>
    {/if}
  {/snippet}
</Loaded>
