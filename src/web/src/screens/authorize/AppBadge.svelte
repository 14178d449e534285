<!--
@component The logo and the name that an app has chosen, above the heading with its address. The height is fixed:
the app decides when they arrive, and must not be able to move a button under the pointer.
-->
<script lang="ts">
import type { AppProfile } from "../../state/authorize/app-profiles.svelte.ts";

let { profile }: { profile: AppProfile | undefined } = $props();
</script>

<div class="app-badge">
  {#if profile?.logo}
    <img src={profile.logo} alt="The app's logo" />
  {:else}
    <svg viewBox="0 0 40 40" aria-hidden="true">
      <rect x="10" y="11.5" width="20" height="17" rx="3" />
      <path d="M10 17h20" />
    </svg>
  {/if}
  {#if profile?.name}<p><bdi>{profile.name}</bdi></p>{/if}
</div>

<style>
.app-badge {
  display: flex;
  align-items: center;
  gap: 0.75rem;
  height: 2.5rem;
  margin-bottom: -0.25rem;
}

img,
svg {
  flex: none;
  width: 2.5rem;
  height: 2.5rem;
  border-radius: var(--radius);
}

/* Most logos are drawn for a light page. */
img {
  background: #ffffff;
  object-fit: contain;
}

svg {
  background: var(--sunken);
  fill: none;
  stroke: var(--muted);
  stroke-width: 1.5;
}

/* Stacked accents would otherwise run over the address. */
p {
  max-height: 100%;
  overflow: hidden;
  font-weight: 550;
  line-height: 1.25;
}
</style>
