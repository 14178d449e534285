/** Whether this browser asks sites not to sell or share the person's data. */
export function signalsGlobalPrivacyControl(): boolean {
  return "globalPrivacyControl" in navigator && navigator.globalPrivacyControl === true;
}
