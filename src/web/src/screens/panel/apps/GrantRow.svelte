<!-- @component One detail at one app, with its receipt. -->
<script lang="ts">
import { isSameDetail } from "../../../hub/keys.ts";
import type { Connection, Grant } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { canRevoke, isAllowed } from "../../../state/panel/grant.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import Confirm from "../../frame/Confirm.svelte";
import { openDialog } from "../../frame/dialogs.ts";
import { appName, listText, timeText } from "../../frame/words.ts";
import LevelBadge from "../../value/LevelBadge.svelte";
import ValueText from "../../value/ValueText.svelte";
import { sourceText } from "../claims/claim-text.ts";
import ChangeValue from "./ChangeValue.svelte";
import DeliveryText from "./DeliveryText.svelte";
import { grantStatus } from "./status.ts";

let { connection, grant }: { connection: Connection; grant: Grant } = $props();

const status = $derived(grantStatus(grant));
const given = $derived(canRevoke(grant));
const claim = $derived(records.claim(grant.claim_id[0]));
const delivery = $derived(connection.deliveries.find(({ key }) => key[0] === grant.key));
// The app supplies this address, so nothing but a web page may become a link.
const privacyUrl = $derived(grant.privacy_url.find((url) => /^https?:\/\//i.test(url)));
const confirmers = $derived(grant.evidence.map((issuer) => issuerName(issuer.toText())));

function issuerName(id: string): string {
  return records.claims.find(({ source }) => source.id === `issuer:${id}`)?.source.label ?? id;
}

function askToRevoke(): void {
  const [{ origin, backend }, { key, label }] = [connection, grant];
  const sameDetail = connection.grants.filter(
    (other) => other.key !== key && isSameDetail(other, grant) && canRevoke(other),
  );
  openDialog(Confirm, {
    title: `Revoke “${label}”?`,
    effects: [
      `${appName(origin)} stops getting it at once, and has to ask you again.`,
      sameDetail.length > 0 &&
        `It also gets this detail as ${listText(sameDetail.map((other) => `“${other.label}”`))}. That is revoked too.`,
      backend.length > 0
        ? "The app is told that you took it back. The hub cannot make it forget what it has seen."
        : "This app takes no messages from the hub, and may keep what it has seen.",
    ],
    action: "Revoke",
    run: () => currentLogin.change((hub) => hub.revoke({ origin, keys: [key] })),
    done: "Revoked.",
  });
}
</script>

<li>
  <div class="about">
    <p class="hint">
      <bdi>{grant.label}</bdi>
      {#if !isAllowed(grant)}<span class={["badge", status.tone]}>{status.text}</span>{/if}
    </p>
    {#if given && grant.value[0]}
      <p>
        <span class="value"><ValueText value={grant.value[0]} shape={records.shapeOf(grant.key)} /></span>
        {#if grant.level[0]}<LevelBadge level={grant.level[0]} byHelper={claim?.by_helper} />{/if}
        {#if claim}<bdi class="hint">{sourceText(claim)}</bdi>{/if}
      </p>
    {/if}
    {#if status.meaning}<p>{status.meaning}</p>{/if}
    {#if isAllowed(grant) && grant.implicit && currentLogin.me.always_ask[0]}
      <p>The app has had this. It must ask you at its next sign-in, since you chose “Always ask me”.</p>
    {/if}
    <dl class="facts">
      <dt>{given ? "Since" : "Decided"}</dt>
      <dd>{timeText(grant.decided_at)}{#if given}, {grant.implicit ? "without asking, as part of a 1-click sign-in" : "with your agreement"}{/if}</dd>
      {#if given && grant.expires_at[0]}
        <dt>Until</dt>
        <dd>{timeText(grant.expires_at[0])}</dd>
      {/if}
      {#if grant.purpose[0]}
        <dt>Reason given</dt>
        <dd>“<bdi>{grant.purpose[0]}</bdi>”</dd>
      {/if}
      {#if privacyUrl}
        <dt>Privacy policy</dt>
        <dd><a href={privacyUrl} target="_blank" rel="noopener noreferrer">At {new URL(privacyUrl).host}<span class="visually-hidden"> (opens a new tab)</span></a></dd>
      {/if}
      {#if given && confirmers.length > 0}
        <dt>Also shown</dt>
        <dd>That <bdi>{listText(confirmers)}</bdi> confirmed it</dd>
      {/if}
    </dl>
    {#if delivery}<DeliveryText what="Update" {delivery} />{/if}
  </div>
  <div class="row">
    <button type="button" class="small" aria-label="{given ? 'Change' : 'Share'} {grant.label}" onclick={() => openDialog(ChangeValue, { connection, grant })}>
      {given ? "Change" : "Share"}
    </button>
    {#if given}<button type="button" class="small" aria-label="Revoke {grant.label}" onclick={askToRevoke}>Revoke</button>{/if}
  </div>
</li>
