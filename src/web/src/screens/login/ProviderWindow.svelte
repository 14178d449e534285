<!--
@component Opens a provider's window and stays until it has answered. A provider can cut the link to
its window, which then looks closed while it is in use, so only the person ends the wait.
-->
<script lang="ts">
import { onMount } from "svelte";
import Dialog from "../common/Dialog.svelte";

let { name, url, oncancel }: { name: string; url: string; oncancel: () => void } = $props();

let popup: Window | null = null;
let status: "open" | "blocked" | "gone" = $state("open");

function open(): void {
  popup?.close();
  popup = window.open(url, "_blank", "popup,width=500,height=680");
  status = popup ? "open" : "blocked";
}

onMount(() => {
  open();
  const watch = setInterval(() => {
    if (popup?.closed) status = "gone";
  }, 400);
  return () => {
    clearInterval(watch);
    popup?.close();
  };
});
</script>

<Dialog title="Continue with {name}" {oncancel}>
  <p class="muted" role="status">
    {#if status === "blocked"}
      Your browser blocked the {name} window. Open it with the button below, or allow pop-ups for this site.
    {:else if status === "gone"}
      Finish in the {name} window. If it has closed, you can open it again.
    {:else}
      Finish in the {name} window that has just opened.
    {/if}
  </p>
  <div class="row">
    {#if status !== "open"}
      <button type="button" class="primary" onclick={open}>Open {name}</button>
    {/if}
    <button type="button" onclick={oncancel}>Cancel</button>
  </div>
</Dialog>
