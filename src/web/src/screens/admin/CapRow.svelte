<!-- @component One daily cap, and how much of it is used. -->
<script lang="ts">
import type { DailyCaps } from "../../hub/types.ts";
import { amountText, type Cap, usageText } from "../../state/admin/caps.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { openDialog } from "../frame/dialogs.ts";
import EditCap from "./EditCap.svelte";

let { cap, caps, used }: { cap: Cap; caps: DailyCaps; used: bigint } = $props();

const most = $derived(caps[cap.field]);
const verb = $derived(currentLogin.me.is_admin ? "Edit" : "Lower");
</script>

<li>
  <div class="about">
    <h3>
      {cap.title}
      {#if most === 0n}
        <span class="badge warning">Set to 0</span>
      {:else if used >= most}
        <span class="badge error">Used up</span>
      {:else if cap.hasReserve && 2n * used >= most}
        <span class="badge warning">Past half</span>
      {/if}
    </h3>
    <p class="hint">{cap.hint}</p>
    <p>
      {usageText(cap, used, most)} today
      <span class="hint default">({most === cap.byDefault ? "the default cap" : `the default is ${amountText(cap, cap.byDefault)}`})</span>
    </p>
    {#if most === 0n}<p>{cap.atZero}</p>{/if}
  </div>
  {#if currentLogin.me.is_admin || most > 0n}
    <button type="button" class="small" aria-label="{verb} the cap on {cap.title.toLowerCase()}" onclick={() => openDialog(EditCap, { cap, caps })}>{verb}</button>
  {/if}
</li>

<style>
.default {
  display: inline-block;
}
</style>
