<script lang="ts">
import { opt } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { Task } from "../../../state/task.svelte.ts";
import Problem from "../../common/Problem.svelte";
import { say } from "../../frame/toast.svelte.ts";

const task = new Task();
const browserSays = "globalPrivacyControl" in navigator && navigator.globalPrivacyControl === true;
let doNotSell = $state(currentLogin.me.terms.do_not_sell_or_share);
let days: number | null = $state(currentLogin.me.terms.retention_days[0] ?? null);

function save(event: SubmitEvent): void {
  event.preventDefault();
  task.run(async () => {
    await currentLogin.change((hub) => hub.set_terms({ do_not_sell_or_share: doNotSell, retention_days: opt(days) }));
    say("Your terms are saved.");
  });
}
</script>

<form class="box stack" onsubmit={save}>
  <label class="choice">
    <input type="checkbox" bind:checked={doNotSell} />
    <span>
      Do not sell or share my data
      <span class="hint">
        {browserSays
          ? "This browser already says so whenever you sign in with it. Tick this to say it from every device."
          : "The same wish as a browser's Global Privacy Control."}
      </span>
    </span>
  </label>
  <label class="field">
    <span>Keep my data for at most this many days <span class="hint">(optional)</span></span>
    <input class="narrow" type="number" inputmode="numeric" min="0" max="36500" step="1" bind:value={days} />
  </label>
  <Problem text={task.problem} />
  <div class="row"><button type="submit" class="small primary" aria-disabled={task.busy}>Save terms</button></div>
</form>
