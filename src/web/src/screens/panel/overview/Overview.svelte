<script lang="ts">
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { linkTo } from "../../../state/frame/route.svelte.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import Heading from "../../frame/Heading.svelte";
import { countText } from "../../frame/words.ts";
import MethodChanges from "./MethodChanges.svelte";
import Picture from "./Picture.svelte";
</script>

<Heading title="Overview" intro="You, the sides that you show, and what flows to each app. The hub tells no app that they belong together." />

<MethodChanges />

{#if records.offered.length > 0}
  <p class="notice good">You have <a href={linkTo("inbox")}>{countText(records.offered.length, "new detail")} in your inbox</a>.</p>
{/if}

<Picture />

{#if currentLogin.me.methods.length === 1}
  <p class="notice warning">
    You have one way to sign in. If you lose it, you lose your account at every app.
    <a href={linkTo("sign-in")}>Add another</a>.
  </p>
{/if}

<style>
a {
  color: inherit;
}
</style>
