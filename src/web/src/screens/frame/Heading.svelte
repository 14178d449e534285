<!-- @component The top of a view. Its content is the view's main actions. -->
<script lang="ts">
import type { Snippet } from "svelte";

interface Props {
  title: string;
  intro?: string;
  children?: Snippet;
}

let { title, intro, children }: Props = $props();
</script>

<svelte:head><title>{title} · Attribute Hub</title></svelte:head>

<div class="heading">
  <div class="stack tight">
    <h1 tabindex="-1" {@attach (heading) => heading.focus({ preventScroll: true })}>{title}</h1>
    {#if intro}<p class="muted">{intro}</p>{/if}
  </div>
  {#if children}<div class="row">{@render children()}</div>{/if}
</div>

<style>
.heading {
  display: flex;
  flex-wrap: wrap;
  align-items: flex-start;
  justify-content: space-between;
  gap: 1rem 1.5rem;
}

.stack {
  flex: 1 1 22rem;
  max-width: 40rem;
}

h1 {
  font-size: 1.625rem;
}
</style>
