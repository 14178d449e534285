<!-- @component An app's address, whole and in punycode: anything else about itself it could make up. -->
<script lang="ts">
/** `end` is punctuation that stays on the address's line. */
let { origin, end = "" }: { origin: string; end?: string } = $props();
</script>

<span class="whole"><span class="app">{origin.replace(/^https:\/\//, "")}</span>{end}</span>

<style>
.whole {
  display: inline-block;
}

.app {
  color: var(--accent);
}
</style>
