//! Who is calling, and what each kind of caller may do.

use crate::{
    engine::{Author, Id, Label, Record},
    model::{Code, IdempotencyKey},
    service::error::{Error, Result},
    wire::access::TokenAccess,
};

/// What a customer token allows. The engine has the rules on what a customer may change.
#[derive(Clone, Debug)]
pub(crate) struct Grant {
    pub subscription: Id,
    pub access: TokenAccess,
    pub may_end: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Caller {
    /// Does everything. Holds the key's name.
    Admin(Label),
    /// Reads and previews.
    Viewer(Label),
    /// A customer's browser, confined to one subscription.
    Customer(Grant),
}

/// A request's caller, and the conditions in its headers.
pub(crate) struct Call {
    pub caller: Caller,
    pub key: Option<IdempotencyKey>,
    pub precondition: Precondition,
}

/// The subscription versions that `If-Match` allows.
pub(crate) enum Precondition {
    Any,
    OneOf(Vec<i64>),
}

impl Call {
    /// For work that the operator starts on the command line.
    pub fn local() -> Self {
        Self { caller: Caller::Admin(Label::generated("operator".into())), key: None, precondition: Precondition::Any }
    }

    pub(in crate::service) fn check_version(&self, version: i64) -> Result<()> {
        match &self.precondition {
            Precondition::OneOf(allowed) if !allowed.contains(&version) => {
                Err(Error::new(Code::VersionMismatch, format!("the subscription is now at version {version}")))
            }
            _ => Ok(()),
        }
    }
}

impl Caller {
    /// As records name it. A key's name holds no colon, so no key can pass for a customer.
    pub fn name(&self) -> Label {
        match self {
            Self::Admin(name) | Self::Viewer(name) => name.clone(),
            Self::Customer(grant) => Label::generated(format!("customer:{}", grant.subscription)),
        }
    }

    pub fn must_be_admin(&self) -> Result<()> {
        if matches!(self, Self::Admin(_)) { Ok(()) } else { Err(Error::forbidden("this needs an admin key")) }
    }

    pub fn must_be_staff(&self) -> Result<()> {
        match self {
            Self::Customer(_) => Err(Error::forbidden("a customer token reaches only its own subscription")),
            _ => Ok(()),
        }
    }

    pub fn may_read(&self, subscription: &Id) -> Result<()> {
        match self {
            Self::Customer(grant) if grant.subscription == *subscription => Ok(()),
            _ => self.must_be_staff(),
        }
    }

    pub(in crate::service) fn may_write(&self) -> Result<()> {
        match self {
            Self::Viewer(_) => Err(Error::forbidden("a viewer key only reads and previews")),
            Self::Customer(Grant { access: TokenAccess::Preview, .. }) => {
                Err(Error::forbidden("this token only reads and previews"))
            }
            _ => Ok(()),
        }
    }

    pub(in crate::service) fn author(&self) -> Author {
        match self {
            Self::Customer(grant) => Author::Customer { may_end: grant.may_end },
            _ => Author::Staff,
        }
    }

    pub(in crate::service) fn must_hold(&self, record: &Record) -> bool {
        matches!(self, Self::Customer(Grant { access: TokenAccess::Hold, .. })) && record.due_now.minor_units() > 0
    }

    pub(in crate::service) fn may_commit(&self, record: &Record) -> Result<()> {
        if self.must_hold(record) && record.expires_at.is_none() {
            return Err(Error::at(
                Code::Forbidden,
                "/hold",
                "with this token, what costs money now must be held: add hold: true",
            ));
        }
        Ok(())
    }
}
