<!-- @component A dialog with one action. It stays open, with what was typed, if the action fails. -->
<script lang="ts">
import { onMount, type Snippet } from "svelte";
import { Task } from "../../state/task.svelte.ts";
import Dialog from "../common/Dialog.svelte";
import Problem from "../common/Problem.svelte";
import { say, toast } from "./toast.svelte.ts";

interface Props {
  title: string;
  /** The main button. Without one, the dialog can only be closed. */
  action?: string;
  /** The button that closes it. */
  dismiss?: string;
  danger?: boolean;
  run?: () => Promise<unknown>;
  /** What to say once `run` has worked. */
  done?: string;
  onclose: () => void;
  children: Snippet;
}

let {
  title,
  action,
  dismiss = action ? "Cancel" : "Close",
  danger = false,
  run,
  done,
  onclose,
  children,
}: Props = $props();

const task = new Task();

// News of the step before would read as the outcome of this one.
onMount(() => {
  toast.text = "";
});

function submit(event: SubmitEvent): void {
  event.preventDefault();
  if (!action || !run) return;
  const [work, message, close] = [run, done, onclose];
  task.run(async () => {
    await work();
    close();
    if (message) say(message);
  });
}
</script>

<Dialog {title} oncancel={onclose}>
  <form class="stack" onsubmit={submit}>
    {@render children()}
    <Problem text={task.problem} />
    <div class="row buttons">
      {#if task.busy}<span class="spinner" role="status" aria-label="Working"></span>{/if}
      <button type="button" onclick={onclose}>{dismiss}</button>
      {#if action}<button type="submit" class={danger ? "danger" : "primary"} aria-disabled={task.busy}>{action}</button>{/if}
    </div>
  </form>
</Dialog>

<style>
.buttons {
  justify-content: flex-end;
}
</style>
