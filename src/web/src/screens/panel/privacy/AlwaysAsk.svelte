<script lang="ts">
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { Task } from "../../../state/task.svelte.ts";
import Problem from "../../common/Problem.svelte";
import { say } from "../../frame/toast.svelte.ts";

const task = new Task();

function save({ currentTarget: box }: { currentTarget: HTMLInputElement }): void {
  const always_ask = box.checked;
  task.run(async () => {
    try {
      await currentLogin.change((hub) => hub.set_always_ask({ always_ask }));
    } catch (error) {
      box.checked = !always_ask;
      throw error;
    }
    say("Saved.");
  });
}

function ignoreWhileSaving(event: MouseEvent): void {
  if (task.busy) event.preventDefault();
}
</script>

<div class="box stack">
  <label class="choice">
    <input type="checkbox" checked={currentLogin.me.always_ask[0] ?? false} onclick={ignoreWhileSaving} onchange={save} />
    <span>
      Always ask me
      <span class="hint">
        A 1-click sign-in can give an app your name and email without asking. With this on, every app has to ask
        first, also one that got them that way before.
      </span>
    </span>
  </label>
  <Problem text={task.problem} />
</div>
