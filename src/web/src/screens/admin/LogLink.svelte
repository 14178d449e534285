<script lang="ts">
import { linkTo } from "../../state/frame/route.svelte.ts";
</script>

<p class="hint">Anyone can read what the admins have changed, in the <a href={linkTo("log")}>admin log</a>.</p>
