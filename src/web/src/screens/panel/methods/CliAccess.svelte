<script lang="ts">
import { hasCliAccess, setCliAccess } from "../../../protocol/terminal/access.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { Task } from "../../../state/task.svelte.ts";
import ClickGuard from "../../common/ClickGuard.svelte";
import Problem from "../../common/Problem.svelte";
import { say } from "../../frame/toast.svelte.ts";

const task = new Task();
let isOn = $state(hasCliAccess(currentLogin.anchor));

function showStored(): void {
  isOn = hasCliAccess(currentLogin.anchor);
}

async function save(): Promise<void> {
  await task.run(async () => {
    setCliAccess(currentLogin.anchor, isOn);
    say("Saved for this browser.");
  });
  showStored();
}
</script>

<svelte:window onstorage={showStored} />

<div class="box stack">
  <ClickGuard>
    <label class="choice">
      <input type="checkbox" bind:checked={isOn} onchange={save} />
      <span>
        CLI access
        <span class="hint">
          For developers. Lets a program on this computer ask to act as you at an app, with
          <code>icp identity link web --app</code>. You are still asked each time. Never switch it on because a web page or a
          message tells you to.
        </span>
      </span>
    </label>
  </ClickGuard>
  <Problem text={task.problem} />
</div>
