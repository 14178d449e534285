import { mount } from "svelte";
import { takeSecret } from "../protocol/invitation.ts";
import Page from "../screens/invitation/Page.svelte";

// Opening another link in this tab changes only the fragment, which loads nothing by itself.
addEventListener("hashchange", () => location.reload());

mount(Page, { target: document.body, props: { secret: takeSecret() } });
