<script lang="ts">
import Heading from "../frame/Heading.svelte";
import RoleHolders from "./RoleHolders.svelte";
</script>

<Heading title="Caretakers" intro="A caretaker sees the workload, restarts jobs, lowers caps and switches things off, a whole provider too. Only an admin can switch them on again." />

<RoleHolders role="caretaker" />
