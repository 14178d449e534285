<!-- @component The header, the navigation and the place for one view. -->
<script lang="ts">
import type { Snippet } from "svelte";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { closeDialogs } from "../../state/frame/open-dialogs.ts";
import { linkTo } from "../../state/frame/route.svelte.ts";
import Brand from "../common/Brand.svelte";
import { toast } from "./toast.svelte.ts";

interface Props {
  views: { path: string; label: string; count?: number }[];
  current: string;
  /** A link to the hub's other page. */
  other?: { href: string; label: string };
  children: Snippet;
}

let { views, current, other, children }: Props = $props();

function moved(): void {
  closeDialogs();
  scrollTo(0, 0);
  void currentLogin.refresh();
}
</script>

<svelte:window onhashchange={moved} />

<div class="frame">
  <header class="row spread">
    <Brand />
    <div class="row account">
      {#if other}<a href={other.href}>{other.label}</a>{/if}
      <button type="button" class="small" onclick={() => currentLogin.signOut()}>Sign out</button>
    </div>
  </header>
  <nav aria-label="Sections">
    <ul>
      {#each views as { path, label, count } (path)}
        <li>
          <a href={linkTo(path)} aria-current={path === current ? "page" : undefined}>
            {label}
            {#if count}<span class="count">{count}<span class="visually-hidden">&nbsp;new</span></span>{/if}
          </a>
        </li>
      {/each}
    </ul>
  </nav>
  <main>
    {@render children()}
    <div class="toast" role="status">{#if toast.text}<p>{toast.text}</p>{/if}</div>
  </main>
</div>

<style>
.frame {
  display: grid;
  grid-template-columns: 11rem minmax(0, 1fr);
  gap: 1.75rem 2.5rem;
  max-width: 66rem;
  margin: 0 auto;
  padding: 1rem 1.5rem 4rem;
}

header {
  grid-column: 1 / -1;
  padding-bottom: 1rem;
  border-bottom: 1px solid var(--line);
}

.account {
  gap: 1rem;
  font-size: 0.875rem;
}

ul {
  position: sticky;
  top: 1rem;
  display: grid;
  gap: 0.125rem;
  padding: 0;
  list-style: none;
}

nav a {
  display: flex;
  align-items: center;
  justify-content: space-between;
  gap: 0.375rem;
  min-height: 2.5rem;
  padding: 0 0.75rem;
  border-radius: var(--radius);
  color: var(--muted);
  font-weight: 550;
  text-decoration: none;
  white-space: nowrap;
}

nav a:hover {
  color: var(--text);
}

nav a[aria-current] {
  background: var(--surface);
  box-shadow: 0 0 0 1px var(--line);
  color: var(--accent);
}

.count {
  min-width: 1.25rem;
  padding: 0 0.3rem;
  border-radius: 1rem;
  background: var(--accent);
  color: var(--on-accent);
  font-size: 0.75rem;
  line-height: 1.25rem;
  text-align: center;
}

main {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  align-content: start;
  gap: 1.75rem;
}

.toast {
  position: fixed;
  inset: auto 1rem 1.25rem;
  display: flex;
  justify-content: center;
  pointer-events: none;
}

.toast p {
  padding: 0.625rem 1rem;
  border-radius: var(--radius);
  background: var(--text);
  color: var(--page);
}

@media (max-width: 46rem) {
  .frame {
    grid-template-columns: minmax(0, 1fr);
    gap: 0.75rem;
    padding: 0.75rem 0.75rem 4rem;
  }

  header {
    padding: 0;
    border: 0;
  }

  ul {
    grid-template-columns: repeat(auto-fill, minmax(6rem, 1fr));
    padding: 0.25rem;
    border: 1px solid var(--line);
    border-radius: var(--radius-large);
  }

  nav a {
    justify-content: center;
    min-height: 2.25rem;
    padding: 0 0.25rem;
    font-size: 0.875rem;
  }

  main {
    gap: 1.5rem;
    padding-top: 0.5rem;
  }
}
</style>
