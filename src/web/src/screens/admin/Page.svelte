<script lang="ts">
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { route } from "../../state/frame/route.svelte.ts";
import Frame from "../frame/Frame.svelte";
import SignInGate from "../frame/SignInGate.svelte";
import Admins from "./Admins.svelte";
import Definitions from "./Definitions.svelte";
import Issuers from "./Issuers.svelte";
import NotAdmin from "./NotAdmin.svelte";
import Providers from "./Providers.svelte";
import Settings from "./Settings.svelte";
import Workload from "./Workload.svelte";

const views = [
  { path: "", label: "Providers", View: Providers },
  { path: "definitions", label: "Definitions", View: Definitions },
  { path: "issuers", label: "Issuers", View: Issuers },
  { path: "admins", label: "Admins", View: Admins },
  { path: "settings", label: "Settings", View: Settings },
  { path: "workload", label: "Workload", View: Workload },
];
const view = $derived(views.find(({ path }) => path === route.view) ?? views[0]);
</script>

<SignInGate heading="Administration" intro="Sign in to manage this hub's providers, definitions, issuers and admins.">
  {#if currentLogin.me.is_admin}
    <Frame {views} current={view.path} other={{ href: "/", label: "My account" }}><view.View /></Frame>
  {:else}
    <NotAdmin />
  {/if}
</SignInGate>
