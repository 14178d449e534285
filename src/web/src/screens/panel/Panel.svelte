<script lang="ts">
import { untrack } from "svelte";
import { roleOf } from "../../state/admin/role.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { route } from "../../state/frame/route.svelte.ts";
import { records } from "../../state/panel/records.svelte.ts";
import Frame from "../frame/Frame.svelte";
import Loaded from "../frame/Loaded.svelte";
import App from "./apps/App.svelte";
import Apps from "./apps/Apps.svelte";
import Details from "./claims/Details.svelte";
import Inbox from "./claims/Inbox.svelte";
import History from "./history/History.svelte";
import Methods from "./methods/Methods.svelte";
import Overview from "./overview/Overview.svelte";
import People from "./people/People.svelte";
import Personas from "./personas/Personas.svelte";
import Privacy from "./privacy/Privacy.svelte";

const FIRST_WAIT_MS = 1_000;
const LONGEST_WAIT_MS = 60_000;

const views = $derived([
  { path: "", label: "Overview", View: Overview },
  { path: "details", label: "Details", View: Details },
  { path: "inbox", label: "Inbox", View: Inbox, count: records.offered.length },
  { path: "apps", label: "Apps", View: Apps },
  { path: "personas", label: "Personas", View: Personas },
  { path: "people", label: "People", View: People },
  { path: "history", label: "History", View: History },
  { path: "sign-in", label: "Sign-in", View: Methods },
  { path: "privacy", label: "Privacy", View: Privacy },
]);
const view = $derived(views.find(({ path }) => path === route.view) ?? views[0]);
const pending = $derived(records.pendingDeliveries);

// A delivery is confirmed in the background, so the page looks again, ever less often.
$effect(() => {
  if (pending === 0) return;
  let timer: ReturnType<typeof setTimeout>;
  const lookAfter = (wait: number): void => {
    timer = setTimeout(() => {
      if (!document.hidden) untrack(() => records.loader.reload());
      lookAfter(Math.min(wait * 1.5, LONGEST_WAIT_MS));
    }, wait);
  };
  lookAfter(FIRST_WAIT_MS);
  return () => clearTimeout(timer);
});
</script>

<Frame {views} current={view.path} other={roleOf(currentLogin.me) ? { href: "/admin", label: "Administration" } : undefined}>
  <Loaded loader={records.loader}>
    {#key route.path}
      {#if view.path === "apps" && route.item}
        <App origin={route.item} />
      {:else}
        <view.View />
      {/if}
    {/key}
  </Loaded>
</Frame>
