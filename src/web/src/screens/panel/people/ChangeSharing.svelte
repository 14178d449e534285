<script lang="ts">
import { untrack } from "svelte";
import type { Relation } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { isAllowed } from "../../../state/panel/grant.ts";
import { pickToDecision, startPicks } from "../../../state/panel/picks.ts";
import FormDialog from "../../frame/FormDialog.svelte";
import Picks from "../claims/Picks.svelte";

let { relation, onclose }: { relation: Relation; onclose: () => void } = $props();

const { id, label, grants } = untrack(() => relation);
const chosen = new Map(grants.map((grant) => [grant.key, isAllowed(grant) ? grant.claim_id[0] : undefined]));
let picks = $state(startPicks(chosen, () => false).filter(({ key }) => chosen.has(key)));

function save(): Promise<null> {
  const changed = picks.filter(({ key, choice }) => choice !== (chosen.get(key) ?? "none"));
  const decisions = changed.map(pickToDecision);
  return currentLogin.change((hub) => hub.update_relation({ id, decisions }));
}
</script>

<FormDialog title="What {label} sees" action="Save" run={save} done="Saved." {onclose}>
  <Picks bind:picks none="Do not share" />
</FormDialog>
