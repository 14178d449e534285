<!-- @component Shows a new recovery phrase. It counts only once the person has typed part of it back. -->
<script lang="ts">
import { PlainError } from "../../../hub/errors.ts";
import { makePhrase, type UnsavedPhrase } from "../../../protocol/login/add-method.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { Task } from "../../../state/task.svelte.ts";
import { takeFocus } from "../../common/focus.ts";
import Problem from "../../common/Problem.svelte";
import FormDialog from "../../frame/FormDialog.svelte";

let { replaces, onclose }: { replaces: boolean; onclose: () => void } = $props();

/** One word from each third of the phrase. */
const asked = [0, 4, 8].map((first) => first + Math.floor(Math.random() * 4));
const making = new Task();
let phrase: UnsavedPhrase | undefined = $state.raw();
let checking = $state(false);
let typed = $state(asked.map(() => ""));

making.run(async () => {
  phrase = await makePhrase(currentLogin);
});

async function save(): Promise<void> {
  if (!phrase) return;
  const { words } = phrase;
  const wrong = asked.find((place, index) => typed[index].trim().toLowerCase() !== words[place]);
  if (wrong !== undefined) throw new PlainError(`Word ${wrong + 1} does not match. Check what you wrote down.`);
  await currentLogin.perform(phrase.save);
}
</script>

<FormDialog title="Your recovery phrase" action={checking ? "Save the phrase" : undefined} dismiss="Cancel" run={save} done="The recovery phrase is saved." {onclose}>
  <Problem text={making.problem} />
  {#if checking}
    <p tabindex="-1" {@attach takeFocus}>Type three of the words, to check your copy.</p>
    {#each asked as place, index}
      <label class="field">
        Word {place + 1}
        <input required autocomplete="off" autocapitalize="none" spellcheck="false" bind:value={typed[index]} />
      </label>
    {/each}
    <div class="row"><button type="button" class="link" onclick={() => (checking = false)}>Show the words again</button></div>
  {:else if phrase}
    <p tabindex="-1" {@attach takeFocus}>Write these words down in order, and keep them somewhere safe. Anyone who has them can sign in as you.</p>
    <ol class="notice" aria-label="The 12 words" translate="no">
      {#each phrase.words as word}<li>{word}</li>{/each}
    </ol>
    <p class="notice warning">
      They work only once you have saved them in the next step.
      {#if replaces}Your old phrase then stops working.{/if}
    </p>
    <button type="button" class="primary" onclick={() => (checking = true)}>I have written them down</button>
  {/if}
</FormDialog>

<style>
ol {
  columns: 2;
  font-size: 1rem;
  font-weight: 600;
  line-height: 1.9;
}

li {
  margin-inline-start: 2rem;
}

li::marker {
  color: var(--muted);
  font-weight: 400;
}
</style>
