<script lang="ts">
import { roleOf } from "../../state/admin/role.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { route } from "../../state/frame/route.svelte.ts";
import Frame from "../frame/Frame.svelte";
import SignInGate from "../frame/SignInGate.svelte";
import Admins from "./Admins.svelte";
import Caretakers from "./Caretakers.svelte";
import Definitions from "./Definitions.svelte";
import Issuers from "./Issuers.svelte";
import Log from "./Log.svelte";
import LogLink from "./LogLink.svelte";
import NotAdmin from "./NotAdmin.svelte";
import Providers from "./Providers.svelte";
import PublicLog from "./PublicLog.svelte";
import Settings from "./Settings.svelte";
import Switches from "./Switches.svelte";
import Workload from "./Workload.svelte";

const VIEWS = {
  admin: [
    { path: "", label: "Providers", View: Providers },
    { path: "definitions", label: "Definitions", View: Definitions },
    { path: "issuers", label: "Issuers", View: Issuers },
    { path: "admins", label: "Admins", View: Admins },
    { path: "caretakers", label: "Caretakers", View: Caretakers },
    { path: "settings", label: "Settings", View: Settings },
    { path: "workload", label: "Workload", View: Workload },
    { path: "log", label: "Log", View: Log },
  ],
  caretaker: [
    { path: "workload", label: "Workload", View: Workload },
    { path: "switches", label: "Switch off", View: Switches },
    { path: "providers", label: "Providers", View: Providers },
    { path: "issuers", label: "Issuers", View: Issuers },
    { path: "log", label: "Log", View: Log },
  ],
};
const wantsLog = $derived(route.view === "log");
</script>

{#snippet publicLog()}<PublicLog />{/snippet}

<SignInGate heading="Administration" intro="Sign in to manage this hub's providers, definitions, issuers and admins." publicView={wantsLog ? publicLog : undefined}>
  {#snippet footer()}<LogLink />{/snippet}
  {@const role = roleOf(currentLogin.me)}
  {#if role}
    {@const views = VIEWS[role]}
    {@const view = views.find(({ path }) => path === route.view) ?? views[0]}
    <Frame {views} current={view.path} other={{ href: "/", label: "My account" }}><view.View /></Frame>
  {:else if wantsLog}
    <PublicLog />
  {:else}
    <NotAdmin />
  {/if}
</SignInGate>
