<script lang="ts">
import SignInGate from "../frame/SignInGate.svelte";
import Panel from "./Panel.svelte";
</script>

<SignInGate heading="Your details, on your terms" intro="Sign in to see what each app knows about you, change it, or take it back.">
  <Panel />
</SignInGate>
