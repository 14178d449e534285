<script lang="ts">
import { takeFocus } from "../common/focus.ts";
import AppName from "./AppName.svelte";

interface Props {
  lead: string;
  origin: string;
  end?: string;
  /** The origin under which the person is known, if the app uses another's. */
  knownAt?: string;
}

let { lead, origin, end = "", knownAt = origin }: Props = $props();
</script>

<h1 tabindex="-1" {@attach takeFocus}>{lead} <AppName {origin} {end} /></h1>
{#if knownAt !== origin}
  <p class="hint">It shares its accounts with <AppName origin={knownAt} />, so your choices apply to both.</p>
{/if}
