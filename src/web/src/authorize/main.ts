import { mount } from "svelte";
import Authorize from "./Authorize.svelte";
import { Flow } from "./flow.svelte.ts";

const flow = new Flow();
mount(Authorize, { target: document.body, props: { flow } });
flow.run();
