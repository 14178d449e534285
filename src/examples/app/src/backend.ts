import type { Identity } from "@icp-sdk/core/agent";
import { type _SERVICE, idlFactory, type Value } from "../../../../build/bindings/backend.did.ts";
import { ADDRESS_PARTS, canister } from "./config.ts";
import { element } from "./page.ts";

export const backend = canister<_SERVICE>(idlFactory);

let watched: Identity | undefined;

/** Keeps showing the backend's record of this user, so that the hub's updates and erasure can be seen. */
export async function watchRecord(identity: Identity): Promise<void> {
  watched = identity;
  const actor = backend(identity);
  while (watched === identity) {
    // A failed query leaves the record as it was until the next one.
    const found = await actor.get_user().catch(() => undefined);
    if (found && watched === identity) {
      const [user] = found;
      const fields = user && { Email: user.email[0], Name: user.name[0], Address: addressLine(user.address[0]) };
      show({ Principal: identity.getPrincipal().toText(), ...(fields ?? { Record: "Erased" }) });
    }
    await new Promise((resolve) => setTimeout(resolve, 1500));
  }
}

function addressLine(address?: Value): string | undefined {
  if (!address || !("Map" in address)) return undefined;
  const fields = Object.fromEntries(address.Map);
  const parts = ADDRESS_PARTS.map((name) => fields[name]);
  return parts.flatMap((part) => (part && "Text" in part ? [part.Text] : [])).join(", ");
}

function show(rows: Record<string, string | undefined>): void {
  const cell = (tag: string, textContent: string) => Object.assign(document.createElement(tag), { textContent });
  const cells = Object.entries(rows).flatMap(([name, value]) => [cell("dt", name), cell("dd", value ?? "Not shared")]);
  const list = element("#record dl");
  // Replacing equal text would drop the user's selection.
  if (list.textContent !== cells.map((cell) => cell.textContent).join("")) list.replaceChildren(...cells);
  element("#record").hidden = false;
}
