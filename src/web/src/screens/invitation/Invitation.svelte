<script lang="ts">
import { causedBy, ok } from "../../hub/errors.ts";
import { Loader } from "../../state/frame/loader.svelte.ts";
import Loaded from "../frame/Loaded.svelte";
import Ending from "./Ending.svelte";
import Proposal from "./Proposal.svelte";

let { secret }: { secret: Uint8Array } = $props();

let ending: { title: string; text: string } | undefined = $state();

const loader = new Loader(async (hub) => {
  try {
    return ok(await hub.get_invitation({ secret }));
  } catch (error) {
    if (causedBy(error, "NotFound")) return "gone";
    // The only fault that the hub finds with a secret that it knows.
    if (causedBy(error, "InvalidArgument")) return "own";
    throw error;
  }
});
</script>

{#if ending}
  <Ending {...ending} />
{:else}
  {#if !loader.value}<h1>Invitation</h1>{/if}
  <Loaded {loader}>
    {#snippet children(invitation)}
      {#if invitation === "gone"}
        <Ending title="This link no longer works" text="It has been used, cancelled or has expired. Ask its sender for a new one." />
      {:else if invitation === "own"}
        <Ending title="This is your own link" text="Send it to the person whom it is for. It still works." />
      {:else}
        <Proposal {secret} {invitation} onanswered={(outcome) => (ending = outcome)} />
      {/if}
    {/snippet}
  </Loaded>
{/if}
