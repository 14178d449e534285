<script lang="ts">
import { type Claim, knownCase } from "../../../hub/types.ts";
import { wasOffered } from "../../../state/panel/claim.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import Heading from "../../frame/Heading.svelte";
import Section from "../../frame/Section.svelte";
import Offer from "./Offer.svelte";

const offers = $derived(
  records.claims
    .filter((claim) => wasOffered(claim) && !claim.derived)
    .sort((a, b) => Number(b.issued_at - a.issued_at)),
);
const groups = $derived([
  { title: "New", claims: offersThatAre("Offered") },
  { title: "Active", claims: offersThatAre("Active") },
  { title: "Not in use", claims: offersThatAre("Inactive", "Expired", undefined) },
]);

/** Undefined stands for a status that this page does not know. */
function offersThatAre(...statuses: (string | undefined)[]): Claim[] {
  return offers.filter(({ status }) => statuses.includes(knownCase(status)));
}
</script>

<Heading
  title="Inbox"
  intro="Details that apps and services have confirmed about you. None can be shared until you activate it, and none can be edited."
/>

{#each groups.filter(({ claims }) => claims.length > 0) as { title, claims } (title)}
  <Section {title}>
    <ul class="items">
      {#each claims as claim (claim.id)}<Offer {claim} />{/each}
    </ul>
  </Section>
{:else}
  <p class="empty">Nothing here. An app can send you details only if you allow it.</p>
{/each}
