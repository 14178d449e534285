import type { AppRequest, KeyRequest } from "./types.ts";

/** A request that asks for nothing yet. */
export function emptyRequest(origin: string): AppRequest {
  return {
    origin,
    delegation: [],
    session: [],
    attributes: [],
    backend: [],
    offers: [],
    privacy_url: [],
    global_privacy_control: [],
  };
}

/** Asks for a key with no purpose and no demand. */
export function plainKeyRequest(key: string): KeyRequest {
  return { key, purpose: [], required: [], min_level: [], min_quality: [] };
}

export function keyRequestsOf({ attributes }: AppRequest): KeyRequest[] {
  return attributes[0]?.keys ?? [];
}
