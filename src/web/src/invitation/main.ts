import { mount } from "svelte";
import Page from "./Page.svelte";
import { takeSecret } from "./secret.ts";

// Opening another link in this tab changes only the fragment, which loads nothing by itself.
addEventListener("hashchange", () => location.reload());

mount(Page, { target: document.body, props: { secret: takeSecret() } });
