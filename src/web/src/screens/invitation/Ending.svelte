<script lang="ts">
import { takeFocus } from "../common/focus.ts";

let { title, text }: { title: string; text: string } = $props();
</script>

<div class="stack">
  <h1 tabindex="-1" {@attach takeFocus}>{title}</h1>
  <p>{text}</p>
  <a class="button" href="/#/people">Go to your people</a>
</div>
