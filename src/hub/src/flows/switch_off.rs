//! What a caretaker can do in an emergency. None of it lets anyone in, or lets anything out.

use super::{access::admit_staff, admin, hub::Hub, providers};
use crate::Result;
use attribute_hub_types::api::{DailyCapsChange, SettingsChange, Switch};
use candid::Principal;

pub fn switch_off(hub: &mut Hub, caller: Principal, switch: Switch) -> Result<()> {
    let (by, context) = (admit_staff(hub, caller)?.id, &mut hub.context);
    match switch {
        Switch::NewAnchors => {
            let change = SettingsChange { new_anchors_per_hour: Some(0), ..SettingsChange::default() };
            admin::change_settings(context, by, change)
        }
        Switch::MailedCodes => {
            admin::change_caps(context, by, DailyCapsChange { mails: Some(0), ..DailyCapsChange::default() });
            Ok(())
        }
        Switch::ImplicitConsent { issuer } => providers::end_implicit_consent(context, by, &issuer),
        Switch::Provider { issuer, confirm_lock_out } => {
            context.registry.providers.note_switching_off(&mut context.store, &issuer)?;
            providers::check_confirmed(context, confirm_lock_out, NO_WAY_IN)?;
            providers::take_out(context, by, &issuer)
        }
        Switch::ProviderKey { issuer, key_id, confirm_lock_out } => {
            // The hub cannot tell which of its keys a provider signs with.
            if context.registry.providers.get(&issuer).is_some_and(|provider| provider.keys.ids().contains(&key_id)) {
                providers::check_confirmed(
                    context,
                    confirm_lock_out,
                    &format!("if it is the key in use, {NO_WAY_IN}"),
                )?;
            }
            providers::take_key_out(context, by, &issuer, &key_id)
        }
        Switch::Issuer { id } => admin::distrust_issuer(context, by, id),
    }
}

const NO_WAY_IN: &str = "people who sign in through this provider alone will not reach their anchors";
