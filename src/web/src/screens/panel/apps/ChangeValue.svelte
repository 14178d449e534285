<!-- @component Picks the value that one app gets for one key. -->
<script lang="ts">
import type { Hub } from "../../../hub/actor.ts";
import type { Question as Asked, Connection, Grant } from "../../../hub/types.ts";
import { type Answer, initialAnswer, toDecision } from "../../../state/consent/answer.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { Loader } from "../../../state/frame/loader.svelte.ts";
import { fetchQuestion, updateConnection } from "../../../state/panel/connection.ts";
import { showsEvidence } from "../../../state/panel/grant.ts";
import Question from "../../consent/Question.svelte";
import FormDialog from "../../frame/FormDialog.svelte";
import Loaded from "../../frame/Loaded.svelte";
import { appName } from "../../frame/words.ts";

let { connection, grant, onclose }: { connection: Connection; grant: Grant; onclose: () => void } = $props();

const loader = new Loader(loadQuestion);
let answer: Answer | undefined = $state();

async function loadQuestion(hub: Hub): Promise<Asked> {
  const question = await fetchQuestion(hub, connection, grant);
  answer ??= { ...initialAnswer(question), share: true, evidence: showsEvidence(grant) };
  return question;
}

async function save(): Promise<void> {
  if (!loader.value || !answer) return;
  await updateConnection(connection.origin, { decisions: [toDecision(loader.value, answer)] });
}
</script>

<FormDialog title="What {appName(connection.origin)} gets" action={loader.value && "Save"} run={save} done="Saved." {onclose}>
  <Loaded {loader}>
    {#snippet children(question)}
      {#if answer}
        <Question {question} bind:answer reopened login={currentLogin} canMailCodes={currentLogin.me.can_mail_codes} onrefresh={() => currentLogin.refresh()} />
      {/if}
      <p class="hint">
        This changes nothing at other apps.
        {connection.keep_updated ? "This one is sent the new value." : "This one gets the new value when you next sign in there."}
      </p>
    {/snippet}
  </Loaded>
</FormDialog>
