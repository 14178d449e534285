import { mount } from "svelte";
import Page from "../screens/admin/Page.svelte";

mount(Page, { target: document.body });
