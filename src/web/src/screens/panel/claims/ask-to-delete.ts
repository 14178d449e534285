import type { Claim } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { isFromAccount, wasOffered } from "../../../state/panel/claim.ts";
import Confirm from "../../frame/Confirm.svelte";
import { openDialog } from "../../frame/dialogs.ts";
import { listText } from "../../frame/words.ts";
import { labelledValueText, receiverNames } from "./claim-text.ts";

export function askToDelete(claim: Claim): void {
  const receivers = receiverNames(claim);
  openDialog(Confirm, {
    title: "Delete this detail?",
    effects: [
      labelledValueText(claim),
      receivers.length > 0 && `It will no longer be shared with ${listText(receivers)}.`,
      isFromAccount(claim) && "It comes back if your account states it again.",
      wasOffered(claim) && "Only its sender can give it to you again.",
    ],
    action: "Delete",
    run: () => currentLogin.change((hub) => hub.delete_claim({ id: claim.id })),
    done: "Deleted.",
  });
}
