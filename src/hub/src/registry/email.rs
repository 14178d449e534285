//! Email addresses as people type and paste them.

use super::characters;

/// The domain goes to lower case and punycode. The part before the `@` is its owner's to interpret.
pub fn normalise(text: &str) -> Result<String, &'static str> {
    let text = characters::narrowed(text);
    let text = text.trim();
    if holds_two_addresses(text) {
        return Err("it holds two addresses; give one, with nothing after it");
    }
    let text = text.strip_suffix('>').and_then(|text| text.rsplit_once('<')).map_or(text, |(_, address)| address);
    let (local, domain) = without_scheme(text.trim()).split_once('@').ok_or("it has no @")?;
    let special = |c: char| c.is_whitespace() || "()<>[]:;@\\,\"".contains(c);
    if local.is_empty() || local.len() > 64 || local.contains(special) {
        return Err("the part before the @ is empty, too long, or holds a space or a special character");
    }
    if local.split('.').any(str::is_empty) {
        return Err("it is not an address: the part before the @ starts or ends with a dot, or has two in a row");
    }
    let plain = |label: &str| {
        !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    match url::Host::parse(domain.strip_suffix('.').unwrap_or(domain)) {
        Ok(url::Host::Domain(domain))
            if domain.contains('.') && domain.split('.').all(plain) && local.len() + domain.len() < 254 =>
        {
            Ok(format!("{local}@{domain}"))
        }
        _ => Err("the part after the @ is no domain name"),
    }
}

/// Whether `normal` names the very mailbox that `stated` does. Whoever verified `pat\u{200b}@example.org`
/// has not verified `pat@example.org`.
pub fn is_same_mailbox(stated: &str, normal: &str) -> bool {
    let mailbox = |address: &str| address.trim().rsplit_once('@').map(|(local, _)| local.to_owned());
    mailbox(stated) == mailbox(normal)
}

/// Whether reading it would take something out of its mailbox, or respell that.
pub fn needs_mending(stated: &str) -> bool {
    let mailbox = stated.rsplit_once('@').map_or(stated, |(mailbox, _)| mailbox);
    characters::narrowed(mailbox) != mailbox
}

/// Mail programs write `pat@example.org <pat@example.org>`, which is one.
fn holds_two_addresses(text: &str) -> bool {
    let words = text.split(|c: char| c.is_whitespace() || ",;<>\"".contains(c));
    let mut addresses = words.filter(|word| word.contains('@')).map(|word| without_scheme(word.trim_matches('\'')));
    addresses.next().is_some_and(|first| addresses.any(|other| !other.eq_ignore_ascii_case(first)))
}

fn without_scheme(text: &str) -> &str {
    text.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("mailto")).map_or(text, |(_, rest)| rest)
}
