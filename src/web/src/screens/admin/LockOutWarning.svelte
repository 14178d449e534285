<!-- @component Holds its form back until the admin has confirmed that the change can cut people off. -->
<script lang="ts">
let { text, confirmation }: { text: string; confirmation: string } = $props();

/** In a long dialog the warning may appear out of sight. */
function reveal(element: HTMLElement): void {
  element.scrollIntoView({ block: "nearest" });
}
</script>

<div class="notice warning stack tight" {@attach reveal}>
  <p role="alert">{text}</p>
  <label class="choice"><input type="checkbox" required /> <strong>{confirmation}</strong></label>
</div>
