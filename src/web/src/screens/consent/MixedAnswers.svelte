<!-- @component Says that a detail goes out although one of its boxes is unticked. -->
<script lang="ts">
import type { Question } from "../../hub/types.ts";
import type { MixedAnswer } from "../../state/consent/same-detail.ts";
import { listText } from "../frame/words.ts";

let { mixed }: { mixed: MixedAnswer[] } = $props();

function labelsOf(questions: Question[]): string {
  return listText(questions.map(({ label }) => `“${label}”`));
}
</script>

{#each mixed as { refused, ticked } (refused[0].key)}
  <p class="notice warning">
    This detail is asked for more than once. You have not ticked <bdi>{labelsOf(refused)}</bdi>, but still share it as
    <bdi>{labelsOf(ticked)}</bdi>. To hold it back, untick that too.
  </p>
{/each}
