//! All that outlives an upgrade, and the bounds on every call. It does not know what records mean.
//!
//! ```text
//! memory 0  format    the version of this layout
//! memory 1  records   (anchor, kind, id) -> record       an anchor's records lie side by side
//! memory 2  index     lookup -> (anchor, kind, id)       from a principal, account, credential or secret
//! memory 3  registry  (0, kind, id) -> record            what operators set
//! memory 4  outbox    (feed, sequence) -> notice         sequence 0 holds the feed's own state
//! memory 5  agenda    (time, job)                        what the timer does next
//! memory 6  due       job -> time
//! memory 7  logins    tag -> anchor                      a table of fixed size
//! memory 8  attempts  job -> count                       jobs that were started and have not succeeded
//! memory 9  parked    job -> time                        jobs that wait for the operator
//! ```
//!
//! With one map for all of an anchor's records, a sign-in walks one path of the tree and so touches
//! few pages. Each kind of record is a [`Table`](table::Table), which its owning module keeps private.

pub mod audit;
pub mod budget;
pub mod codec;
pub mod effort;
pub mod event;
pub mod ids;
pub mod limits;
pub mod login_table;
pub mod path;
pub mod schedule;
pub mod shared_table;
pub mod staged;
pub mod table;
pub mod totals;
pub mod transaction;
pub mod value;
