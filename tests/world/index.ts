// The harness that the TypeScript tests and the demo share. Start at `World`.

export * from "./browser.ts";
export * from "./canisters.ts";
export { getLocal } from "./http.ts";
export * from "./hub.ts";
export * from "./mail.ts";
export * from "./paths.ts";
export * from "./provider.ts";
export * from "./site.ts";
export * from "./stand-in.ts";
export * from "./world.ts";
