<script lang="ts">
let { text }: { text: string | undefined } = $props();

/** On a long screen the message may appear out of sight. */
function reveal(element: HTMLElement): void {
  element.scrollIntoView({ block: "nearest" });
}
</script>

{#if text}
  <p class="notice error" role="alert" {@attach reveal}>{text}</p>
{/if}
