<script lang="ts">
import { exportChunks, importableBytes } from "../../../protocol/export-file.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { Task } from "../../../state/task.svelte.ts";
import Problem from "../../common/Problem.svelte";
import { openDialog } from "../../frame/dialogs.ts";
import Heading from "../../frame/Heading.svelte";
import Section from "../../frame/Section.svelte";
import { say } from "../../frame/toast.svelte.ts";
import { countText } from "../../frame/words.ts";
import AlwaysAsk from "./AlwaysAsk.svelte";
import DeleteAnchor from "./DeleteAnchor.svelte";
import { downloadExport } from "./download.ts";
import TermsForm from "./TermsForm.svelte";

const exporting = new Task();
const importing = new Task();
let imported = $state("");
let picker: HTMLInputElement;

function exportAll(): void {
  exporting.run(async () => {
    downloadExport(await currentLogin.read(exportChunks));
    say("Your file is ready.");
  });
}

function importPicked(): void {
  const picked = picker.files?.[0];
  // Without this, picking the same file again after repairing it would do nothing.
  picker.value = "";
  if (!picked) return;
  importing.run(async () => {
    imported = "";
    const file = await importableBytes(picked);
    const { claims, personas, skipped } = await currentLogin.change((hub) => hub.import_data({ file }));
    imported =
      claims + personas === 0
        ? "You already have everything that can be imported from this file."
        : `Added ${countText(claims, "detail")} and ${countText(personas, "persona")}.`;
    if (skipped > 0)
      imported += ` Left out ${countText(skipped, "detail")} that this hub does not let you enter yourself.`;
  });
}
</script>

<Heading title="Privacy" intro="Your terms for apps, a copy of your data, and the way out." />

<Section title="Sharing without asking"><AlwaysAsk /></Section>

<Section title="Your terms" hint="They go to each app with the details that you share. They are wishes: the hub cannot enforce them.">
  <TermsForm />
</Section>

<Section title="Your data">
  <ul class="items">
    <li>
      <div class="about">
        <h3>Export</h3>
        <p class="hint">Everything that the hub holds about you, as one JSON file. Keep it private.</p>
        <Problem text={exporting.problem} />
      </div>
      <button type="button" class="small" aria-disabled={exporting.busy} onclick={exportAll}>{exporting.busy ? "Collecting…" : "Download my data"}</button>
    </li>
    <li>
      <div class="about">
        <h3>Import</h3>
        <p class="hint">Adds your personas, and the details that you entered yourself, from an exported file. Nothing imported counts as verified.</p>
        <Problem text={importing.problem} />
        <div role="status">{#if imported}<p class="notice good">{imported}</p>{/if}</div>
      </div>
      <input type="file" accept=".json,.txt,application/json" hidden bind:this={picker} onchange={importPicked} />
      <button type="button" class="small" aria-disabled={importing.busy} onclick={() => picker.click()}>{importing.busy ? "Importing…" : "Import a file"}</button>
    </li>
    <li>
      <div class="about">
        <h3>Who can read it</h3>
        <p class="hint">
          Apps and other people get only what you share. But your data is not encrypted: the node providers who run
          the Internet Computer, and the controllers of this hub, can read everything that it stores.
        </p>
      </div>
    </li>
    <li>
      <div class="about">
        <h3>Delete your account</h3>
        <p class="hint">Erases everything here for good, and with it your ID at every app.</p>
      </div>
      <button type="button" class="small danger" onclick={() => openDialog(DeleteAnchor, {})}>Delete my account</button>
    </li>
  </ul>
</Section>
