//! The kinds of thing that must all happen in a run.

macro_rules! events {
    ($($name:ident),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Event { $($name),* }

        impl Event {
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }
    };
}

events! {
    // Consent
    VisitWithoutScreen, ScreenAnswered, ScreenClosed, ImplicitYes, ImplicitConsentBarred, YesForOnce, YesAfterNo,
    YesBesideNo, NothingToShare, NoEndedAnotherKey, NoEndedAnotherOrigin, OriginsJoined, Revocation, AppRemoved,
    ConnectionEdited, AlwaysAsk,
    // Values that leave
    ValueReleased, AgePredicateReleased, ValueFetchedLate, LateFetchRefused, PanelRead,
    // Ages and trust
    AgeDemandMet, AgeDemandUnmet, MonthShown, VerificationLapsed, VerificationRenewed, VerificationNotRenewed,
    OutsideTheDomains, AddressMailed, TrustChanged,
    // Claims
    TokenLackedAClaim, TokenChangedCase, ValueTyped, ClaimDeleted, Offer, OfferAnswered, OfferWithdrawn,
    CorrectionFollowed, CorrectionAdopted, CorrectionUndone,
    // Backends
    ToldChanged, ToldLapsed, ToldRevoked, ToldToErase, FollowerCurrent,
    // Methods and sessions
    MethodAdded, MethodRemoved, SessionUsed, EndedSessionRefused, AppSignedOut, SessionsEnded, SessionEndedWithMethod,
    SilentRefused, SilentServed, SessionsFlooded, SignedOutEverywhere, AnchorDeleted,
    // Other people
    HelperLooked, HelperEdited, HelperRevoked, HelperRefused, FriendLooked,
    // The canister
    Upgrade, RestoredAtAHigherVersion, RestoredLater,
}
