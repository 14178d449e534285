<script lang="ts">
import { ok } from "../../hub/errors.ts";
import { changeSettings } from "../../state/admin/input.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Loader } from "../../state/frame/loader.svelte.ts";
import Confirm from "../frame/Confirm.svelte";
import { openDialog } from "../frame/dialogs.ts";
import Heading from "../frame/Heading.svelte";
import Loaded from "../frame/Loaded.svelte";
import { countText } from "../frame/words.ts";
import EditSetting from "./EditSetting.svelte";

const loader = new Loader(async (hub) => ok(await hub.get_settings()));

function askToRemoveMailer(): void {
  openDialog(Confirm, {
    title: "Remove the mailer?",
    effects: [
      "People can then verify a new address only by linking its account. Those that it has verified stop counting as verified, unless you trust its ID as an issuer for email.",
    ],
    action: "Remove",
    run: () => currentLogin.change((hub) => changeSettings(hub, { mailer: [{ Remove: null }] })),
    done: "Removed.",
  });
}
</script>

<Heading title="Settings" />

<Loaded {loader}>
  {#snippet children(settings)}
    {@const [mailer] = settings.mailer}
    <ul class="items">
      <li>
        <div class="about">
          <h2>Mailer</h2>
          <p class="hint">The service that verifies email addresses by sending a code.</p>
          {#if mailer}
            <dl class="facts">
              <dt>Address</dt>
              <dd>{mailer.url}</dd>
              <dt>ID</dt>
              <dd><code>{mailer.id.toText()}</code></dd>
            </dl>
          {:else}
            <p>None. People verify an address by linking its account.</p>
          {/if}
        </div>
        <div class="row">
          <button type="button" class="small" aria-label="{mailer ? 'Edit' : 'Set up'} the mailer" onclick={() => openDialog(EditSetting, { which: "mailer", settings })}>{mailer ? "Edit" : "Set up"}</button>
          {#if mailer}<button type="button" class="small" aria-label="Remove the mailer" onclick={askToRemoveMailer}>Remove</button>{/if}
        </div>
      </li>
      <li>
        <div class="about">
          <h2>New accounts</h2>
          <p class="hint">A limit that keeps a flood of sign-ups from using up the hub's cycles.</p>
          <p>{settings.new_anchors_per_hour > 0 ? `At most ${settings.new_anchors_per_hour.toLocaleString()} an hour` : "Closed: nobody can sign up"}</p>
        </div>
        <button type="button" class="small" aria-label="Edit the limit on new accounts" onclick={() => openDialog(EditSetting, { which: "rate", settings })}>Edit</button>
      </li>
      <li>
        <div class="about">
          <h2>Verification</h2>
          <p class="hint">After this time a value no longer counts as verified, until the person verifies it again.</p>
          <p>Holds for {countText(settings.verification_days[0] ?? 0, "day")}</p>
        </div>
        <button type="button" class="small" aria-label="Edit how long a verification holds" onclick={() => openDialog(EditSetting, { which: "verification", settings })}>Edit</button>
      </li>
      <li>
        <div class="about">
          <h2>Custom domains</h2>
          <p class="hint">Served as /.well-known/ic-domains.</p>
          <p>{settings.domains.join(", ") || "None"}</p>
        </div>
        <button type="button" class="small" aria-label="Edit the custom domains" onclick={() => openDialog(EditSetting, { which: "domains", settings })}>Edit</button>
      </li>
    </ul>
  {/snippet}
</Loaded>
