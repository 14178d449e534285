<script lang="ts">
import type { Level } from "../../hub/types.ts";
import { levelText } from "./text.ts";

let { level, byHelper = false }: { level: Level; byHelper?: boolean } = $props();
</script>

<span class="badge" class:good={"Verified" in level}>{byHelper ? "Entered by a helper" : levelText(level)}</span>
