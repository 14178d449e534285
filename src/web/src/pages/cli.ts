// The page that `icp identity link web` opens.

import { mount } from "svelte";
import { takeVisit } from "../protocol/terminal/visit.ts";
import Page from "../screens/terminal/Page.svelte";

// Opening another link in this tab changes only the fragment, which loads nothing by itself.
addEventListener("hashchange", () => location.reload());
// Going back from a terminal that did not answer must not show the page as it was left.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

mount(Page, { target: document.body, props: { visit: takeVisit() } });
