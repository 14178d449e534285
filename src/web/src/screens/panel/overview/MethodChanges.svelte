<!-- @component Points out the ways to sign in that were added or removed elsewhere. -->
<script lang="ts">
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { linkTo } from "../../../state/frame/route.svelte.ts";
import { changesToPointOut, dismissChanges } from "../../../state/panel/method-changes.ts";
import { recoverFocus } from "../../frame/dialogs.ts";
import { timeText } from "../../frame/words.ts";

const id = $props.id();
let changes = $derived(changesToPointOut(currentLogin.me));

function dismiss(): void {
  dismissChanges(currentLogin.me, changes);
  changes = [];
  setTimeout(recoverFocus);
}
</script>

{#if changes.length > 0}
  <section class="notice warning stack tight" aria-labelledby={id}>
    <h2 {id}>Your ways to sign in have changed</h2>
    <ul>
      {#each changes as { at, added, label, by_method }}
        <li>
          “<bdi>{label}</bdi>” was {added ? "added" : "removed"} on {timeText(at)}, by someone signed in with “<bdi>{by_method}</bdi>”.
        </li>
      {/each}
    </ul>
    <p>If that was not you, <a href={linkTo("sign-in")}>check your ways to sign in</a>, then sign out everywhere.</p>
    <div class="row"><button type="button" class="small" onclick={dismiss}>That was me</button></div>
  </section>
{/if}

<style>
h2 {
  font-size: 1rem;
}

/* Whoever added a method chose its label, which must not paint over the lines around it. */
ul {
  overflow: hidden;
  padding-inline-start: 1.25rem;
}

a {
  color: inherit;
}
</style>
