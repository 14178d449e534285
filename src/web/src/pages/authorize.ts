import { mount } from "svelte";
import Authorize from "../screens/authorize/Authorize.svelte";
import { Flow } from "../state/authorize/flow.ts";

const flow = new Flow();
mount(Authorize, { target: document.body, props: { flow } });
flow.run();
