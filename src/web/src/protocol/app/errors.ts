import { PlainError } from "../../hub/errors.ts";

export const PARSE_ERROR = -32700;
export const INVALID_REQUEST = -32600;
export const METHOD_NOT_FOUND = -32601;
export const INVALID_PARAMS = -32602;
export const GENERIC = 1000;
export const NOT_SUPPORTED = 2000;
export const NOT_GRANTED = 3000;
export const ABORTED = 3001;
export const INTERACTION_REQUIRED = 3002;

/** An error that is meant for the app. No other error's text ever reaches it. */
export class RpcError extends PlainError {
  readonly code: number;
  readonly data: object | undefined;

  constructor(code: number, message: string, data?: object) {
    super(message);
    this.code = code;
    this.data = data;
  }
}

export function toRpcError(error: unknown): RpcError {
  return error instanceof RpcError ? error : new RpcError(GENERIC, "The sign-in failed.");
}
