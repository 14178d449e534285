<script lang="ts">
import Gate from "./frame/Gate.svelte";
import Panel from "./Panel.svelte";
</script>

<Gate heading="Your details, on your terms" intro="Sign in to see what each app knows about you, change it, or take it back.">
  <Panel />
</Gate>
