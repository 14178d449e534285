<script lang="ts">
import type { AppRequest } from "../../hub/types.ts";

let { app }: { app: AppRequest } = $props();
</script>

{#if app.attributes[0]?.verified_month[0]}
  <p class="hint">For each verified detail that you share, the app also sees the month in which it was last verified.</p>
{/if}
