<script lang="ts">
import { ICONS } from "./icons.ts";

let { icon }: { icon: string } = $props();

const path = $derived(ICONS.find(({ emoji }) => emoji === (icon || ICONS[0].emoji))?.path);
</script>

<span class="avatar" aria-hidden="true">
  {#if path}
    <svg viewBox="0 0 24 24" width="20" height="20"><path d={path} /></svg>
  {:else}
    {[...new Intl.Segmenter().segment(icon)][0]?.segment}
  {/if}
</span>

<style>
path {
  fill: none;
  stroke: currentColor;
  stroke-width: 1.8;
  stroke-linecap: round;
  stroke-linejoin: round;
}
</style>
