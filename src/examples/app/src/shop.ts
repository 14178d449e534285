import { ok } from "./config.ts";
import { offer, signIn, signInForOffers, typedAddress } from "./issuer.ts";
import { onClick, onSubmit } from "./page.ts";

onClick("#sign-in", signInForOffers);

onSubmit(async () => {
  await offer((shop) => shop.submit_address(typedAddress()).then(ok));
  return "Your address is checked, and sent to your hub.";
});

onClick("#wine", async () => {
  const key = "is_over_18_years_old";
  const shared = await signIn({ attributes: [{ key, purpose: "We sell wine to adults only" }] });
  const answer = shared.get(key)?.value;
  if (!answer) throw new Error("We need proof of your age for that. The age check can give you one.");
  if (!("Nat" in answer && answer.Nat === 1n)) throw new Error("Sorry, we sell wine to adults only.");
  return "You are over 18, which is all that we learned. The wine is in your basket.";
});
