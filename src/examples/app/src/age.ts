import { ok } from "./config.ts";
import { offer, signInForOffers } from "./issuer.ts";
import { input, onClick, onSubmit } from "./page.ts";

onClick("#sign-in", signInForOffers);

onSubmit(async () => {
  const form = { birthdate: input("birthdate").value, predicates_only: input("predicates_only").checked };
  await offer((check) => check.submit_birthdate(form).then(ok));
  return form.predicates_only
    ? "The two answers are sent to your hub. The date is not."
    : "Your date of birth is sent to your hub, which works out whether you are over 18 and over 21.";
});
