import { mount } from "svelte";
import { forwardSignIn } from "../page/forward.ts";
import Home from "./Home.svelte";

if (!forwardSignIn()) mount(Home, { target: document.body });
