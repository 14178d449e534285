<!-- @component A modal dialog that is open for as long as it is mounted. -->
<script lang="ts">
import { onMount, type Snippet } from "svelte";

let { title, oncancel, children }: { title: string; oncancel: () => void; children: Snippet } = $props();

const id = $props.id();
let dialog: HTMLDialogElement;

onMount(() => {
  const focused = document.activeElement;
  dialog.showModal();
  return () => {
    if (focused instanceof HTMLElement) queueMicrotask(() => focused.focus());
  };
});
</script>

<dialog bind:this={dialog} aria-labelledby={id} onclose={oncancel}>
  <div class="stack">
    <h2 {id}>{title}</h2>
    {@render children()}
  </div>
</dialog>
