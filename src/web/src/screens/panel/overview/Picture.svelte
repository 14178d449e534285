<!--
@component The person, their personas, their apps and what each gets.
It is a nested list whose lines are drawn by the style sheet, so the picture is its own text equivalent.
-->
<script lang="ts">
import { type Connection, type Grant, knownCase } from "../../../hub/types.ts";
import { linkTo } from "../../../state/frame/route.svelte.ts";
import { isAllowed } from "../../../state/panel/grant.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import { appName, countText } from "../../frame/words.ts";
import ValueText from "../../value/ValueText.svelte";
import Icon from "../personas/Icon.svelte";

interface Receiver {
  name: string;
  href: string;
  grants: Grant[];
  follows: boolean;
}

interface Branch {
  name: string;
  /** Only a persona has one. */
  icon?: string;
  size: string;
  receivers: Receiver[];
}

const branches: Branch[] = $derived([
  ...records.personas.map(({ id, name, icon }) => ({ ...branchOfApps(name, id), icon })),
  ...[branchOfApps("No persona", undefined), branchOfPeople()].filter(({ receivers }) => receivers.length > 0),
]);

function branchOfApps(name: string, personaId: number | undefined): Branch {
  const receivers = records.connections.filter((app) => records.personaOf(app)?.id === personaId).map(asReceiver);
  return { name, size: countText(receivers.length, "app"), receivers };
}

function branchOfPeople(): Branch {
  const receivers = records.relations
    .filter(({ role, accepted }) => knownCase(role) === "Sharing" && accepted)
    .map(({ label, grants }) => ({ name: label, href: linkTo("people"), grants, follows: true }));
  return { name: "People", size: countText(receivers.length, "person", "people"), receivers };
}

function asReceiver({ origin, grants, keep_updated }: Connection): Receiver {
  return { name: appName(origin), href: linkTo("apps", origin), grants, follows: keep_updated };
}
</script>

{#if branches.length === 0}
  <p class="empty">Nothing flows anywhere yet. An app appears here when you sign in to it with Attribute Hub.</p>
{:else}
  <figure class="box" aria-label="What flows where">
    <div class="tree">
      <p class="node you">You</p>
      <ul>
        {#each branches as branch}
          <li class="tree">
            <div class="node side" class:plain={branch.icon === undefined}>
              {#if branch.icon !== undefined}<Icon icon={branch.icon} />{/if}
              <div>
                <h2><bdi>{branch.name}</bdi></h2>
                <p class="hint">{branch.size}</p>
              </div>
            </div>
            {#if branch.receivers.length > 0}
              <ul>
                {#each branch.receivers as { name, href, grants, follows }}
                  {@const shared = grants.filter(isAllowed)}
                  <li class="leaf">
                    <div class="node receiver">
                      <p class="row spread">
                        <a class="value" {href}><bdi>{name}</bdi></a>
                        {#if follows}<span class="badge good">Kept up to date</span>{/if}
                      </p>
                      {#if shared.length === 0}
                        <p class="hint">Gets none of your details</p>
                      {:else}
                        <p class="visually-hidden">gets</p>
                        <dl class="facts">
                          {#each shared as { key, label, value: [value] } (key)}
                            <dt><bdi>{label}</bdi></dt>
                            <dd>{#if value}<ValueText {value} shape={records.shapeOf(key)} />{/if}</dd>
                          {/each}
                        </dl>
                      {/if}
                    </div>
                  </li>
                {/each}
              </ul>
            {/if}
          </li>
        {/each}
      </ul>
    </div>
  </figure>
{/if}

<style>
figure {
  --reach: 1.25rem;
  --joint: 50%;
  --wire: 1.5px solid var(--control-line);
  margin: 0;
}

.tree {
  display: flex;
  align-items: center;
}

ul {
  position: relative;
  flex: 1;
  min-width: 0;
  padding: 0 0 0 var(--reach);
  list-style: none;
}

li {
  position: relative;
  padding: 0.375rem 0 0.375rem var(--reach);
}

/* From a node to the trunk, from the trunk to a child, and the trunk itself. */
ul::before,
li::before,
li::after {
  content: "";
  position: absolute;
  top: var(--joint);
  left: 0;
  width: var(--reach);
  border-top: var(--wire);
}

li::after {
  top: 0;
  bottom: 0;
  width: 0;
  border-top: 0;
  border-left: var(--wire);
}

li:first-child::after {
  top: var(--joint);
}

li:last-child::after {
  bottom: calc(100% - var(--joint));
}

.node {
  position: relative;
  flex: none;
  border-radius: var(--radius);
}

.you {
  display: grid;
  place-items: center;
  width: 3.75rem;
  height: 3.75rem;
  border-radius: 50%;
  background: var(--accent);
  color: var(--on-accent);
  font-weight: 650;
}

.side {
  display: flex;
  align-items: center;
  gap: 0.625rem;
  width: 10.5rem;
  padding: 0.5rem 0.75rem;
  overflow: hidden;
  border: 1.5px solid var(--accent);
}

.side.plain {
  border-color: var(--control-line);
  border-style: dashed;
}

h2 {
  font-size: 1rem;
}

.receiver {
  display: grid;
  gap: 0.375rem;
  padding: 0.625rem 0.875rem;
  background: var(--sunken);
}

.receiver dl {
  overflow: hidden;
}

/* The arrowhead: details flow toward the app. */
.receiver::before {
  content: "";
  position: absolute;
  top: calc(var(--joint) - 4.5px);
  left: -7px;
  border: 5px solid transparent;
  border-right: 0;
  border-left: 7px solid var(--control-line);
}

@media (max-width: 60rem) {
  figure {
    --reach: 0.875rem;
    --joint: 1.75rem;
  }

  .tree {
    display: block;
  }

  ul::before {
    display: none;
  }

  li {
    padding-block: 0.5rem 0;
  }

  li:first-child::after {
    top: 0;
  }

  .you {
    width: 4.5rem;
    height: 2.25rem;
    border-radius: var(--radius);
  }

  .side {
    width: fit-content;
    max-width: 100%;
  }

  .receiver::before {
    top: calc(var(--joint) - 0.5rem - 4.5px);
  }
}

@media (max-width: 30rem) {
  .receiver dl {
    display: block;
  }

  .receiver dt:not(:first-child) {
    margin-top: 0.25rem;
  }
}
</style>
