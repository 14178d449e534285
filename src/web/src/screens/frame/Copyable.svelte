<!-- @component Text that has to be passed on exactly. -->
<script lang="ts">
let { label, text }: { label: string; text: string } = $props();

const id = $props.id();
let outcome = $state("");
let box: HTMLElement;

async function copy(): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    outcome = "Copied.";
  } catch {
    getSelection()?.selectAllChildren(box);
    outcome = "It is selected: copy it with your keyboard or menu.";
  }
}
</script>

<div class="copyable" role="group" aria-labelledby={id}>
  <div class="row spread">
    <span class="field" {id}>{label}</span>
    <span class="row">
      <span class="hint" role="status">{outcome}</span>
      <button type="button" class="link" aria-label="Copy: {label}" onclick={copy}>Copy</button>
    </span>
  </div>
  <code class="notice" bind:this={box}>{text}</code>
</div>

<style>
.copyable {
  display: grid;
  gap: 0.125rem;
}

code {
  user-select: all;
}
</style>
