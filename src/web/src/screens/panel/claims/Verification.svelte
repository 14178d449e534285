<!-- @component When a claim was verified and how long that holds. Towards the end, the way to verify it again. -->
<script lang="ts">
import { catchingUp } from "../../../hub/lag.ts";
import type { Claim } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { hasLapsed, isDueForRenewal, isFromAccount } from "../../../state/panel/claim.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import { renewalOf } from "../../../state/panel/renewal.ts";
import MailedCode from "../../consent/MailedCode.svelte";
import VerifyAgain from "../../consent/VerifyAgain.svelte";
import { say } from "../../frame/toast.svelte.ts";
import { dayText } from "../../frame/words.ts";
import { valueText } from "../../value/text.ts";

let { claim }: { claim: Claim } = $props();

/** A provider does not vouch anew for an address that it checked only once, or no longer has. */
let askedInVain = $state(false);

const [verifiedAt] = $derived(claim.verified_at);
const [verifiedUntil] = $derived(claim.verified_until);
const canMailCodes = $derived(currentLogin.me.can_mail_codes);

async function checkRenewed(): Promise<void> {
  const {
    id,
    verified_at: [before],
  } = claim;
  const isRenewed = async (): Promise<boolean> => {
    await currentLogin.refresh();
    return records.claim(id)?.verified_at[0] !== before;
  };
  if (isFromAccount(claim)) askedInVain = !(await catchingUp(isRenewed, Boolean));
  else await currentLogin.refresh();
  if (!askedInVain) say("It is verified again.");
}

async function showMailedClaim(): Promise<void> {
  await currentLogin.refresh();
  askedInVain = false;
  say("Your email is verified.");
}
</script>

{#if verifiedAt !== undefined && verifiedUntil !== undefined}
  <p class="hint">
    Last verified on {dayText(verifiedAt)}. That {hasLapsed(claim) ? "lapsed on" : "holds until"} {dayText(verifiedUntil)}.
  </p>
  {#if isDueForRenewal(claim)}
    <VerifyAgain login={currentLogin} renewal={renewalOf(claim, canMailCodes)} onrenewed={checkRenewed} />
    {#if askedInVain}
      <p class="notice warning" role="status"><bdi>{claim.source.label}</bdi> did not confirm it again.</p>
      {#if claim.name === "email" && canMailCodes}
        <MailedCode login={currentLogin} email={valueText(claim.value)} onverified={showMailedClaim} />
      {/if}
    {/if}
  {/if}
{/if}
