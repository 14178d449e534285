<!-- @component Keeps a loader up to date, and shows its content once there is some. -->
<script lang="ts" generics="T">
import { onMount, type Snippet } from "svelte";
import type { Loader } from "../../state/frame/loader.svelte.ts";
import Problem from "../common/Problem.svelte";

let { loader, children }: { loader: Loader<T>; children: Snippet<[T]> } = $props();

onMount(() => loader.watch());
</script>

{#if loader.problem}
  <div class="stack tight">
    <Problem text={loader.problem} />
    <div class="row"><button type="button" class="small" onclick={loader.reload}>Try again</button></div>
  </div>
{/if}
{#if loader.value !== undefined}
  {@render children(loader.value)}
{:else if !loader.problem}
  <p class="row hint" role="status"><span class="spinner"></span> Loading…</p>
{/if}
