<!-- @component The admin log, for someone who has no other view of this page. -->
<script lang="ts">
import { linkTo } from "../../state/frame/route.svelte.ts";
import Brand from "../common/Brand.svelte";
import Log from "./Log.svelte";
</script>

<div class="page stack">
  <header class="row spread">
    <Brand />
    <a href={linkTo("")}>Administration</a>
  </header>
  <main class="stack"><Log /></main>
</div>

<style>
.page {
  gap: 1.75rem;
  max-width: 52rem;
  margin: 0 auto;
  padding: 1rem 0.75rem 4rem;
}

a {
  font-size: 0.875rem;
}
</style>
