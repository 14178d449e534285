<script lang="ts">
import icon from "./icon.svg";
</script>

<span class="brand"><img src={icon} alt="" width="24" height="24" /> Attribute Hub</span>

<style>
.brand {
  display: inline-flex;
  align-items: center;
  gap: 0.5rem;
  font-weight: 650;
  white-space: nowrap;
}
</style>
