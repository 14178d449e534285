<!-- @component Picks the value that one app gets for one key. -->
<script lang="ts">
import type { Hub } from "../../../hub/actor.ts";
import { ok, PlainError } from "../../../hub/errors.ts";
import type { Question as Asked, Connection, Grant, KeyRequest } from "../../../hub/types.ts";
import { type Answer, initialAnswer, toDecision } from "../../../state/consent/answer.ts";
import { session } from "../../../state/frame/current-login.svelte.ts";
import { Loader } from "../../../state/frame/loader.svelte.ts";
import { updateConnection } from "../../../state/panel/connection.ts";
import Question from "../../consent/Question.svelte";
import FormDialog from "../../frame/FormDialog.svelte";
import Loaded from "../../frame/Loaded.svelte";
import { appName } from "../../frame/words.ts";

let { connection, grant, onclose }: { connection: Connection; grant: Grant; onclose: () => void } = $props();

const loader = new Loader(fetchQuestion);
let answer: Answer | undefined = $state();

async function fetchQuestion(hub: Hub): Promise<Asked> {
  const key: KeyRequest = { key: grant.key, purpose: grant.purpose, required: [], min_level: [], min_quality: [] };
  const showsEvidence = grant.evidence.length > 0;
  const { questions } = ok(
    await hub.get_prompt({
      app: {
        origin: connection.origin,
        attributes: [{ keys: [key], nonce: [], singles: [true], assurance: [], evidence: [showsEvidence] }],
        backend: connection.backend,
        delegation: [],
        session: [],
        offers: [],
        privacy_url: [],
        global_privacy_control: [],
      },
    }),
  );
  if (!questions[0]) throw new PlainError("The hub no longer knows this kind of detail, so it cannot be changed.");
  answer ??= { ...initialAnswer(questions[0]), share: true, evidence: showsEvidence };
  return questions[0];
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
        <Question {question} bind:answer reopened login={session} canMailCodes={session.me.can_mail_codes} onrefresh={() => session.refresh()} />
      {/if}
      <p class="hint">
        This changes nothing at other apps.
        {connection.keep_updated ? "This one is sent the new value." : "This one gets the new value when you next sign in there."}
      </p>
    {/snippet}
  </Loaded>
</FormDialog>
