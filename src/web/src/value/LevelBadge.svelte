<script lang="ts">
import type { Level } from "../hub/types.ts";
import { levelText } from "./text.ts";

let { level }: { level: Level } = $props();
</script>

<span class="badge" class:good={"Verified" in level}>{levelText(level)}</span>
