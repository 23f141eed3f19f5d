//! Digests of requests and of what was reviewed. They are stored, or held by callers, so no recipe may ever change.
//! The tests of released data pin them.

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::json::to_json;
use crate::engine::{ChangeKind, Decision, Label, Metadata, Signup};

/// How a request becomes bytes. Under either, a new optional field alters nothing until a request sets it.
#[derive(Clone, Copy)]
pub(crate) enum Recipe {
    /// Its JSON, with a null for each field of format 1 that is not set.
    First,
    /// Its JSON with no nulls.
    Second,
}

const FIELDS_OF_FORMAT_1: &str = "add_ons anchor archived billing_anchor billing_cadence billing_cycle billing_period \
    billing_period_count billing_timing catalog_group change_at count currency current_period_paid customer_id cycle \
    date_order decimal_mark discount_percent effective_date effective_policy encoding end_trial grade id metadata \
    new_number new_product_rate_plan number period plan_id product_rate_plan_id product_rate_plan_number prorate \
    proration_unit quantity quote rate_plan_id replace_pending round self_serve start_date stated_plan_id \
    stated_plan_number sub_type subscription_ids subscription_rate_plan_number tax_percent timezone trial_end unit_amount";

impl Recipe {
    pub fn bytes(self, request: &impl Serialize) -> Vec<u8> {
        self.of_json(&to_json(request))
    }

    fn of_json(self, json: &[u8]) -> Vec<u8> {
        without_nulls(json, |name| {
            matches!(self, Self::First) && FIELDS_OF_FORMAT_1.split(' ').any(|field| field.as_bytes() == name)
        })
    }
}

/// Compact JSON without the fields that are null, unless `keep` asks for them by name.
///
/// It works on the text because a batch's actions are digested as they were sent.
/// Inside a string every quote is escaped, so a plain name between quotes, followed by `:null`, can only be a field.
fn without_nulls(json: &[u8], keep: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    const NULL: &[u8] = b"\":null";
    static FINDER: std::sync::LazyLock<memchr::memmem::Finder> =
        std::sync::LazyLock::new(|| memchr::memmem::Finder::new(NULL));
    let (mut kept, mut copied) = (Vec::with_capacity(json.len()), 0);
    for end in FINDER.find_iter(json) {
        let length = json[..end].iter().rev().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count();
        let [.., b'{' | b',', b'"'] = json[..end - length] else { continue };
        if length == 0 || keep(&json[end - length..end]) {
            continue;
        }
        kept.extend(&json[copied..end - length - 1]);
        copied = end + NULL.len();
        if json.get(copied) == Some(&b',') {
            copied += 1;
        } else {
            kept.pop_if(|last| *last == b',');
        }
    }
    kept.extend(&json[copied..]);
    kept
}

/// For an idempotency key, by each recipe. The request is taken as it was understood, so spelling and order do not count.
pub(crate) fn request(path: &str, request: &impl Serialize) -> [[u8; 32]; 2] {
    let json = to_json(request);
    [Recipe::First, Recipe::Second].map(|recipe| {
        Sha256::new_with_prefix(path).chain_update([0]).chain_update(recipe.of_json(&json)).finalize().into()
    })
}

/// Equal for signups that mean the same, whatever their ids, spelling and day. An imported row with no id gets one
/// from it. `more` is for terms that format 1 did not have, and counts only as far as it is set.
pub(crate) fn signup(
    signup: &Signup,
    customer_id: Option<&Label>,
    metadata: &Metadata,
    more: &impl Serialize,
) -> [u8; 16] {
    let rate_plans = std::iter::once(&signup.base).chain(&signup.add_ons).map(|entry| {
        let terms = (entry.interval, entry.cycle, entry.cadence, entry.quantity);
        (
            &entry.plan.listing.id,
            terms,
            entry.billing_anchor,
            entry.unit_amount,
            entry.current_period_paid,
            &entry.number,
        )
    });
    let contract =
        (signup.currency, signup.start, signup.trial_end, signup.zone, signup.unit, signup.discount, signup.tax);
    let first = to_json(&(customer_id, metadata, contract, rate_plans.collect::<Vec<_>>()));
    let more = Some(Recipe::Second.bytes(more)).filter(|more| more != b"{}");
    short(Sha256::new_with_prefix(first).chain_update(more.unwrap_or_default()))
}

/// What a person reviews: every amount and date, the plans, and the price from then on. The version is in it too, so a
/// quote dies with any competing change, its own commit included. Names are left out, so renaming a plan spoils no quote.
pub(crate) fn figures(decision: &Decision) -> [u8; 16] {
    figures_at(decision.record.version.0, decision)
}

/// For a batch's row: the figures at any version, and what the row says of the rest of the subscription.
pub(crate) fn batch_row(decision: &Decision, surroundings: impl IntoIterator<Item = i128>) -> [u8; 16] {
    let mut digest = Sha256::new_with_prefix(figures_at(0, decision));
    surroundings.into_iter().for_each(|number| digest.update(number.to_be_bytes()));
    short(digest)
}

fn figures_at(version: i64, decision: &Decision) -> [u8; 16] {
    let record = &decision.record;
    let (amounts, terms) = (&record.amounts, &record.terms);
    let mut digest = Sha256::new();
    for amount in [
        amounts.charge,
        amounts.deferred,
        amounts.arrears,
        amounts.credit,
        amounts.opening_balance,
        amounts.first_billing,
        amounts.carry_forward,
        amounts.credit_tax,
        amounts.charge_tax,
        terms.price.amount,
    ] {
        digest.update(amount.minor_units().to_be_bytes());
    }
    let dates = [record.first_interval_starts, record.next_interval_starts].map(|date| i64::from(date.to_epoch_days()));
    for number in
        [version, record.effective_at.seconds(), dates[0], dates[1], record.key.0.into(), terms.quantity.get().into()]
    {
        digest.update(number.to_be_bytes());
    }
    let plans = [&record.from_plan_id, &record.to_plan_id].map(|id| id.as_deref().unwrap_or_default());
    for word in [plans[0], plans[1], terms.price.timing.as_str(), record.sub_type.as_str()] {
        digest.update(word);
        digest.update([0]);
    }
    // Format 1 had neither orders nor tiers, whose prices the above does not fix.
    if record.kind == ChangeKind::Order || terms.price.tiers.is_some() {
        let prices = decision.state.rate_plans.iter().map(|held| (&held.plan.id, &held.terms.price));
        digest.update(Recipe::Second.bytes(&prices.collect::<Vec<_>>()));
    }
    short(digest)
}

pub(crate) fn short(digest: Sha256) -> [u8; 16] {
    let whole = digest.finalize();
    std::array::from_fn(|index| whole[index])
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_null_fields_are_left_out() {
        let trap = r#"x,"b":null,{"c":null"#;
        let value = json!({"a": null, "b": null, "c": [null, {"d": null}, {"e": trap, "f": null}], "g": ",", "h": null, "keep": null});
        let pruned = without_nulls(value.to_string().as_bytes(), |name| name == b"keep");
        let expected = json!({"c": [null, {}, {"e": trap}], "g": ",", "keep": null});
        assert_eq!(String::from_utf8(pruned).unwrap(), expected.to_string());
    }

    #[test]
    fn a_new_field_that_is_not_set_alters_no_digest() {
        let (old, new) =
            (json!({"plan_id": "pro", "quantity": null}), json!({"plan_id": "pro", "quantity": null, "zest": null}));
        assert_eq!(request("/p", &old), request("/p", &new));
        let expected = [&b"/p\0{\"plan_id\":\"pro\",\"quantity\":null}"[..], b"/p\0{\"plan_id\":\"pro\"}"];
        assert_eq!(request("/p", &new), expected.map(|bytes| <[u8; 32]>::from(Sha256::digest(bytes))));
    }
}
