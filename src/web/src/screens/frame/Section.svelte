<script lang="ts">
import type { Snippet } from "svelte";

let { title, hint, children }: { title: string; hint?: string; children: Snippet } = $props();

const id = $props.id();
</script>

<section class="stack tight" aria-labelledby={id}>
  <h2 {id}>{title}</h2>
  {#if hint}<p class="hint">{hint}</p>{/if}
  {@render children()}
</section>
