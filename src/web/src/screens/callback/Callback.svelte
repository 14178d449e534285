<script lang="ts">
import { onMount } from "svelte";
import Window from "../common/Window.svelte";

const PATIENCE_MS = 2000;

/** `onback` is given if this window has a sign-in of its own under way. */
let { taken, onback }: { taken: Promise<void>; onback: (() => void) | undefined } = $props();

let status: "waiting" | "taken" | "unknown" = $state("waiting");

onMount(() => {
  const timer = setTimeout(() => (status = "unknown"), PATIENCE_MS);
  taken.then(() => {
    clearTimeout(timer);
    status = "taken";
  });
});
</script>

<Window>
  <div class="stack" aria-live="polite">
    {#if status === "waiting"}
      <h1>One moment…</h1>
    {:else if status === "taken"}
      <h1>You can close this window</h1>
      <p class="muted">Continue in the window where you started.</p>
    {:else}
      <h1>This sign-in was ignored</h1>
      <p class="muted">It does not belong to one that is under way here, so nothing was shared.</p>
      {#if onback}
        <button type="button" class="primary" onclick={onback}>Back to signing in</button>
      {:else}
        <p class="muted">Close this window, and start again from the app.</p>
      {/if}
    {/if}
  </div>
</Window>
