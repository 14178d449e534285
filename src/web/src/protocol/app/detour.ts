// The way to an app whose link to this window is cut, by its own Cross-Origin-Opener-Policy or a provider's.
//
//   The app opens       /authorize#detour=<callback>&state=…
//   This window visits  <callback>#proof=<random>&state=…
//   The app sends it to /authorize#message=…&callback=…&state=…&proof=<the same>
//
// From there on it is a redirect. Only the callback's origin has seen the proof, so the request is the app's own.

import { randomBytes, toBase64Url } from "../../hub/bytes.ts";
import { PlainError } from "../../hub/errors.ts";
import type { FinishedTrip } from "../provider/trip.ts";
import { WindowStorage } from "../window-storage.ts";
import { callbackOrigin } from "./origin.ts";

interface Offer {
  callback: string;
  state: string;
}

interface Visit {
  callback: string;
  proof: string;
  /** A provider's answer, which waits here so that no other request can come by it. */
  trip?: FinishedTrip;
}

const offered = new WindowStorage<Offer>("detour-offer");
const visited = new WindowStorage<Visit>("detour-visit");

/** The detour that the app has offered to this page or, with `resume`, to an earlier one. */
export function findDetour(resume: boolean): Offer | undefined {
  const earlier = offered.take();
  const fields = currentFields();
  const callback = fields.get("detour");
  const current = callback === null ? undefined : { callback, state: fields.get("state") ?? "" };
  const offer = current ?? (resume ? earlier : undefined);
  if (offer) offered.tryWrite(offer);
  return offer;
}

/** Goes to the app's callback to ask for its request. */
export async function leaveOnDetour({ callback, state }: Offer, trip: FinishedTrip | undefined): Promise<never> {
  await callbackOrigin(callback);
  const proof = toBase64Url(randomBytes(32));
  if (!visited.tryWrite({ callback, proof, trip })) {
    throw new PlainError(`This app's sign-in needs site data. Allow it for ${location.host}, then start again.`);
  }
  location.replace(`${callback}#${new URLSearchParams({ proof, state })}`);
  return new Promise(() => {});
}

/** Whether a redirect with these fields comes from the callback that this window has visited. */
export function isProven(fields: URLSearchParams): boolean {
  const visit = visited.read();
  return visit !== undefined && visit.proof === fields.get("proof") && visit.callback === fields.get("callback");
}

/** A proof is good for one answer. */
export function endDetour(): void {
  visited.take();
}

/** The provider's answer that this window held when it left, if it is back from that detour now. */
export function takeTripFromDetour(): FinishedTrip | undefined {
  const visit = visited.take();
  if (!visit) return undefined;
  const { trip, ...rest } = visit;
  visited.write(rest);
  return isProven(currentFields()) ? trip : undefined;
}

function currentFields(): URLSearchParams {
  return new URLSearchParams(location.hash.slice(1));
}
