//! Who pays for a message.

use crate::store::ids::{ConnectionId, MethodId, PayerId};

/// An anchor, as budgets know it.
#[derive(Clone, Copy)]
pub struct Payer {
    pub id: PayerId,
    pub standing: Standing,
}

/// Anchors are free, so what matters is whether one can show earlier use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Newcomer,
    Regular,
}

/// Which budgets can refuse a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Errand {
    /// The purse, and the hub's caps.
    Usual,
    /// Only the purse: no stranger's flood may keep a person from saying no.
    TakingBack,
    /// None. For a call that can succeed only once for something that was paid for.
    Final,
}

/// Whom the running message is charged to.
#[derive(Clone, Copy, Default)]
pub enum Bill {
    /// If it is refused, the day's cap on refusals.
    #[default]
    Nobody,
    /// An admin spends the operator's own cycles.
    Operator,
    Anchor {
        payer: Payer,
        purse: Purse,
        errand: Errand,
    },
}

/// Which of an anchor's budgets pays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purse {
    Own,
    /// For someone who is making the anchor in this call, so that a refusal leaves nobody to charge.
    Founder,
    /// The anchor's own is spent, perhaps by an intruder, and its owner must still get in.
    Method {
        id: MethodId,
        opens_at: u64,
    },
    /// The app's budget, and the anchor's as well.
    App(ConnectionId),
    /// For a job, or the mailer.
    Upkeep,
}

/// What a message cost, as far as the hub can tell.
#[derive(Clone, Copy)]
pub struct Cost {
    pub cycles: u64,
    /// The part that any call would have cost, and that the cap on work leaves out.
    pub ordinary: u64,
    pub refused: bool,
}
