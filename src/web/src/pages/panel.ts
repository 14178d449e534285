import { mount } from "svelte";
import { forwardSignIn } from "../protocol/app/forward.ts";
import Home from "../screens/panel/Home.svelte";

if (!forwardSignIn()) mount(Home, { target: document.body });
