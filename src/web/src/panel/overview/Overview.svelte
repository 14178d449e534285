<script lang="ts">
import Heading from "../frame/Heading.svelte";
import { linkTo } from "../frame/route.svelte.ts";
import { session } from "../frame/session.svelte.ts";
import { countText } from "../frame/words.ts";
import { records } from "../records.svelte.ts";
import Picture from "./Picture.svelte";
</script>

<Heading title="Overview" intro="You, the sides that you show, and what flows to each app. Only you see that they belong together." />

{#if records.offered.length > 0}
  <p class="notice good">You have <a href={linkTo("inbox")}>{countText(records.offered.length, "new detail")} in your inbox</a>.</p>
{/if}

{#if records.connections.length + records.personas.length + records.relations.length === 0}
  <p class="empty">Nothing flows anywhere yet. An app appears here when you sign in to it with Attribute Hub.</p>
{:else}
  <Picture />
{/if}

{#if session.me.methods.length === 1}
  <p class="notice">
    You have one way to sign in. If you lose it, you lose your account at every app.
    <a href={linkTo("sign-in")}>Add another</a>.
  </p>
{/if}
