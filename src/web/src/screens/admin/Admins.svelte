<script lang="ts">
import Heading from "../frame/Heading.svelte";
import RoleHolders from "./RoleHolders.svelte";
</script>

<Heading title="Admins" intro="An admin decides whose word the hub takes, also for signing in. Add only people whom you would trust with every account. The hub's controllers are always admins." />

<RoleHolders role="admin" />
