<!-- @component An app's own description and its policies. It comes after every button, so its arrival moves none. -->
<script lang="ts">
import type { AppProfile } from "../../state/authorize/app-profiles.svelte.ts";
import AppName from "./AppName.svelte";

/** With `hasOwnPrivacyLink`, the screen above already links the policy that the request named. */
let { profile, hasOwnPrivacyLink }: { profile: AppProfile; hasOwnPrivacyLink: boolean } = $props();

const links = $derived(
  [
    { label: "Privacy policy", address: hasOwnPrivacyLink ? undefined : profile.privacyPolicyUrl },
    { label: "Terms of service", address: profile.termsOfServiceUrl },
  ].filter(({ address }) => address),
);
const saysAnything = $derived(profile.name || profile.logo || profile.description || links.length > 0);
</script>

{#if saysAnything}
  <section class="notice stack tight" aria-label="About the app">
    {#if profile.description}<p class="description">“<bdi>{profile.description}</bdi>”</p>{/if}
    {#if links.length > 0}
      <p class="row">
        {#each links as { label, address } (label)}<a href={address} target="_blank" rel="noopener noreferrer">{label}</a>{/each}
      </p>
    {/if}
    <p class="hint">This is how <AppName origin={profile.origin} /> presents itself. Anyone can pick a name or a logo, so go by the address.</p>
  </section>
{/if}

<style>
/* Stacked accents would otherwise run over the hub's own words. */
.description {
  overflow: hidden;
}

.row {
  column-gap: 1rem;
}
</style>
