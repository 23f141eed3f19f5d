//! The two things that a subscription counts.

/// Rises by one whenever a subscription is changed. A change is known by the version that accepted it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Version(pub i64);

impl std::fmt::Display for Version {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl Version {
    /// Of a new subscription.
    pub const FIRST: Self = Self(1);
    /// Before any change.
    pub const NONE: Self = Self(0);

    pub fn plus(self, changes: usize) -> Self {
        Self(self.0 + changes as i64)
    }

    pub fn next(self) -> Self {
        self.plus(1)
    }
}

/// Names a rate plan within its subscription, through all its changes. None is ever used twice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RatePlanKey(pub i32);

impl RatePlanKey {
    pub const BASE: Self = Self(0);

    pub fn is_base(self) -> bool {
        self == Self::BASE
    }

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}
