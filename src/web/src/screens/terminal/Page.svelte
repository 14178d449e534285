<script lang="ts">
import { untrack } from "svelte";
import { cancelVisit, type Visit } from "../../protocol/terminal/visit.ts";
import { takeFocus } from "../common/focus.ts";
import Window from "../common/Window.svelte";
import SignInGate from "../frame/SignInGate.svelte";
import Request from "./Request.svelte";

let { visit: first }: { visit: Visit } = $props();

let visit: Visit = $state.raw(untrack(() => first));

const TITLES = {
  success: "Go back to your terminal",
  error: "The terminal did not take the answer",
  cancelled: "Cancelled",
  unusable: "This link cannot be used",
  none: "Link a terminal",
};
</script>

{#if visit.kind === "request"}
  {@const { request, isMismatch } = visit}
  <SignInGate heading="Sign in to link a terminal" intro="You will see what it asks for. It gets nothing until you agree.">
    <Window><Request {request} {isMismatch} oncancel={() => (visit = cancelVisit())} /></Window>
  </SignInGate>
{:else}
  <Window>
    <div class="stack">
      <h1 tabindex="-1" {@attach takeFocus}>{TITLES[visit.kind]}</h1>
      {#if visit.kind === "success"}
        <p class="muted">It has your answer, and says there whether it is linked. You can close this tab.</p>
      {:else if visit.kind === "error"}
        <p class="muted">See what it says, then run the command again.</p>
      {:else if visit.kind === "cancelled"}
        <p class="muted">If a terminal is still waiting, press Ctrl-C there. You can close this tab.</p>
      {:else if visit.kind === "unusable"}
        <p class="notice error" role="alert">{visit.cause}</p>
        <p class="muted">Nothing was handed over. Check the command in your terminal, then run it again.</p>
      {:else}
        <p class="muted">This command opens this page, and gives the terminal an identity that belongs to your account:</p>
        <p class="notice"><code>icp identity link web my-identity --auth {location.origin}</code></p>
      {/if}
    </div>
  </Window>
{/if}
