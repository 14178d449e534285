import type { Field, Value } from "../../../../build/bindings/issuer.did.ts";
import { ADDRESS_PARTS, ok } from "./config.ts";
import { offer, showForm, signIn, typedAddress } from "./issuer.ts";
import { element, input, onClick, onSubmit } from "./page.ts";

let savedAddress = "";

onClick("#sign-in", async () => {
  const shared = await signIn({
    attributes: [
      { key: "name", purpose: "To print on the certificate" },
      { key: "address", purpose: "The residence to certify" },
      { key: "email", purpose: "To send you the certificate" },
    ],
    assurance: true,
    offers: true,
  });
  for (const name of ["name", "email", "address"]) fill(name, shared.get(name));
  savedAddress = JSON.stringify(typedAddress());
  showForm();
  return "";
});

onClick("#correct", async () => {
  lock("address", false);
  input("street_address").focus();
  return "";
});

onSubmit(async () => {
  const address = typedAddress();
  if (JSON.stringify(address) === savedAddress) return "Saved.";
  await offer((townHall) => townHall.submit_address(address).then(ok));
  savedAddress = JSON.stringify(address);
  return "Saved. The corrected address is sent to your hub.";
});

function fill(name: string, field: Field | undefined): void {
  const parts: [string, Value][] = !field ? [] : "Map" in field.value ? field.value.Map : [[name, field.value]];
  for (const [part, value] of parts) if ("Text" in value && input(part)) input(part).value = value.Text;
  lock(name, field !== undefined && "Verified" in field.level);
}

function lock(name: string, verified: boolean): void {
  for (const part of name === "address" ? ADDRESS_PARTS : [name]) input(part).readOnly = verified;
  element(`#${name}-level`).textContent = verified ? "✓ Verified" : "";
  if (name === "address") element("#correct").hidden = !verified;
}
