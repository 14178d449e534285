<script lang="ts">
import Window from "../common/Window.svelte";
import SignInGate from "../frame/SignInGate.svelte";
import Ending from "./Ending.svelte";
import Invitation from "./Invitation.svelte";

let { secret }: { secret: Uint8Array | undefined } = $props();
</script>

{#if secret}
  <SignInGate heading="Someone sent you an invitation" intro="Sign in to see it. Nothing is shared until you accept.">
    <Window><Invitation {secret} /></Window>
  </SignInGate>
{:else}
  <Window>
    <Ending title="This link is not complete" text="Copy the whole link from the message that you got, or ask its sender for a new one." />
  </Window>
{/if}
