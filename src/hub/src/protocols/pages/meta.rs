//! What the hub tells a page's script.

/// Fills in a page's empty `<meta>` of that name. `content` must need no escaping but of `&`.
pub(super) fn fill(html: &str, name: &str, content: &str) -> String {
    let start = format!(r#"<meta name="{name}" content=""#);
    html.replacen(&format!("{start}\""), &format!("{start}{}\"", content.replace('&', "&amp;")), 1)
}
