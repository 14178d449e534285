<!-- @component The frame of a page that does one thing: the brand above a single card. -->
<script lang="ts">
import type { Snippet } from "svelte";
import Brand from "./Brand.svelte";

let { children }: { children: Snippet } = $props();
</script>

<div class="window">
  <header><Brand /></header>
  <main class="card">{@render children()}</main>
</div>

<style>
.window {
  max-width: 30rem;
  margin: 0 auto;
  padding: clamp(0.875rem, 10vh - 3.5rem, 4rem) 0.75rem 1.5rem;
}

header {
  display: flex;
  justify-content: center;
  margin-bottom: 0.875rem;
}
</style>
