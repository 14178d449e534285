<script lang="ts">
import type { Shape, Value } from "../../hub/types.ts";
import { valueText } from "./text.ts";

let { value, shape }: { value: Value; shape?: Shape } = $props();
</script>

<bdi>{valueText(value, shape)}</bdi>
