export type { AttributeRequest, AuthenticateOptions, Authentication } from "./authenticate.js";
export { authenticate } from "./authenticate.js";
export { finishRedirect } from "./detour.js";
export { AuthenticateError, type AuthenticateErrorCode } from "./error.js";
export * from "./verify/index.js";
