//! What the hub is held to. The numbers are those of the rules in `docs/architecture.md`.

#[derive(Debug)]
pub enum Promise {
    /// A value that leaves, by any way, is still held and rests on a yes to that value which no later
    /// no has ended. Implicit consent is such a yes only within its bounds. (1, 2, 4, 7, 10)
    OnlyAfterAYes,
    /// A standing yes with an unchanged value is honoured, and a remembered refusal too, with no screen.
    AnswersAreKept,
    /// What was never answered, was revoked or has changed is put to the person. (4)
    ThePersonIsAsked,
    /// The consent screen and the panel show what is so.
    ScreensAreTrue,
    /// A value is verified if, and only if, someone who is trusted for it vouched not too long ago. (5, 11)
    VerifiedIsEarned,
    /// A claim changes or goes only by the act of the person or of its own source. (13)
    NothingIsDestroyed,
    /// An accepted correction reaches the followers, and the person can go back. (13)
    CorrectionsCanBeUndone,
    /// With all notices delivered, a backend holds nothing that was taken back, and what it follows is current.
    BackendsAreTold,
    /// A session that the person would take for ended is, and does not come back unseen.
    SessionsEnd,
    /// Nothing else ends a session, and least of all another app.
    SessionsLast,
    /// A person keeps their anchor, and their principal at each app. (6)
    PrincipalsStay,
    /// No principal, ticket or secret is handed out twice, also after a restore. (6)
    NothingComesAgain,
    /// Only those who were let in can act, and only for as long as they were.
    OnlyWithLeave,
}

/// Fails the run with the name of the promise.
macro_rules! ensure {
    ($promise:ident, $holds:expr, $($facts:tt)+) => {{
        let holds: bool = $holds;
        assert!(holds, "{:?} is broken: {}", $crate::hardening::model::promise::Promise::$promise, format!($($facts)+));
    }};
}
