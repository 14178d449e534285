<script lang="ts">
import type { Delivery } from "../../../hub/types.ts";
import { timeText } from "../../frame/words.ts";
import { deliveryStatus } from "./status.ts";

let { what, delivery }: { what: string; delivery: Delivery } = $props();

const status = $derived(deliveryStatus(delivery));
</script>

<p class="hint"><span class={["badge", status.tone]}>{status.text}</span> {what} ({timeText(delivery.queued_at)}). {status.meaning}</p>
