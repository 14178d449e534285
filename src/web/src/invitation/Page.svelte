<script lang="ts">
import Window from "../page/Window.svelte";
import Gate from "../panel/frame/Gate.svelte";
import Ending from "./Ending.svelte";
import Invitation from "./Invitation.svelte";

let { secret }: { secret: Uint8Array | undefined } = $props();
</script>

{#if secret}
  <Gate heading="Someone sent you an invitation" intro="Sign in to see it. Nothing is shared until you accept.">
    <Window><Invitation {secret} /></Window>
  </Gate>
{:else}
  <Window>
    <Ending title="This link is not complete" text="Copy the whole link from the message that you got, or ask its sender for a new one." />
  </Window>
{/if}
