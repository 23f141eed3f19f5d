//! A bill that has been issued, and its id.

use std::{fmt, str::FromStr};

use sha2::{Digest, Sha256};

use crate::engine::{Bill, Id, Label, ProrationUnit, text_form};

#[derive(Clone, Debug)]
pub(crate) struct StoredBill {
    pub subscription_id: Id,
    /// Its place among the subscription's bills, from 1.
    pub number: i64,
    pub customer_id: Option<Label>,
    /// What its lines' fractions count.
    pub unit: ProrationUnit,
    pub bill: Bill,
}

/// A bill's key, and a digest of what it is for: a number that is reused after a restore from backup must not look
/// like a repeat. Callers hold these, so the recipe must not change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BillId {
    pub subscription: Id,
    pub number: i64,
    pub tail: u32,
}

impl BillId {
    pub fn of(stored: &StoredBill) -> Self {
        Self::new(&stored.subscription_id, stored.number, &stored.bill)
    }

    pub fn new(subscription: &Id, number: i64, bill: &Bill) -> Self {
        let digest = Sha256::new_with_prefix(bill.at.seconds().to_be_bytes())
            .chain_update(bill.total.minor_units().to_be_bytes())
            .chain_update(bill.change_id.unwrap_or_default())
            .finalize();
        Self {
            subscription: subscription.clone(),
            number,
            tail: u32::from_be_bytes(std::array::from_fn(|index| digest[12 + index])),
        }
    }
}

impl fmt::Display for BillId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "bill_{}_{:08x}_{}", self.number, self.tail, self.subscription)
    }
}

impl FromStr for BillId {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let read = || {
            let ["bill", number, tail, subscription] = text.splitn(4, '_').collect::<Vec<_>>()[..] else { return None };
            Some(Self {
                subscription: subscription.parse().ok()?,
                number: number.parse().ok()?,
                tail: u32::from_str_radix(tail, 16).ok()?,
            })
        };
        read().ok_or("this is not a bill's id")
    }
}

text_form!(BillId);
