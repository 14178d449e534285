<script lang="ts">
import { toHex } from "../../../hub/bytes.ts";
import Copyable from "../../frame/Copyable.svelte";
import FormDialog from "../../frame/FormDialog.svelte";
import { timeText } from "../../frame/words.ts";

interface Props {
  label: string;
  secret: Uint8Array;
  expiresAt: bigint;
  onclose: () => void;
}

let { label, secret, expiresAt, onclose }: Props = $props();
</script>

<FormDialog title="Send this link to {label}" {onclose}>
  <!-- A browser sends no fragment to any server. -->
  <Copyable label="Link" text="{location.origin}/invitation#{toHex(secret)}" />
  <p>It works once, for whoever answers it first, so send it privately. It expires on {timeText(expiresAt)}.</p>
  <p class="notice">Copy it now: it cannot be shown again.</p>
</FormDialog>
