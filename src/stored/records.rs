//! Records, bills and their lines.

use super::form::{stored, stored_as, with_serde};
use crate::engine::*;

stored!(Record {
    "id" => id,
    "kind" => kind,
    "from_plan_id" => from_plan_id,
    "to_plan_id" => to_plan_id,
    "sub_type" => sub_type,
    "change_type" => change_type,
    "effective_policy" => effective_policy,
    "effective_at" => effective_at,
    "first_interval_starts" => first_interval_starts,
    "next_interval_starts" => next_interval_starts,
    "credit_days" => credit_days optional,
    "amounts" => amounts,
    "due_now" => due_now,
    "lines" => lines,
    "warnings" => warnings optional,
    "billing_started" => billing_started,
    "actions" => actions optional,
    "displaces" => displaces optional,
    "expires_at" => expires_at,
    "version" => version,
    "prior_state" => prior_state,
    "calendar" => calendar,
    "slot" => key optional,
    "revision" => revision,
    "terms" => terms,
    "in_slot" => is_pending,
    "supersedes" => supersedes optional,
});

stored!(Displacement { "change_id" => change_id, "outcome" => outcome, "withdrawn" => withdrawn optional });
stored_as!(Statements => Vec<Statement>, |set| set.iter().collect(), |all| Ok(all.into_iter().collect()));

stored!(Bill {
    "reason" => reason,
    "change_id" => change_id,
    "at" => at,
    "date" => date,
    "lines" => lines,
    "opening_balance" => opening_balance,
    "amount_due" => amount_due,
    "carry_forward" => carry_forward,
    "net_tax" => net_tax,
    "total" => total,
    "tax_balance" => tax_balance,
    "includes_pending_change" => includes_pending_change optional,
});

stored!(Line {
    "kind" => kind,
    "plan_id" => plan_id,
    "plan_name" => plan_name,
    "quantity" => quantity,
    "start" => start,
    "end" => end,
    "basis" => basis,
    "part" => part,
    "whole" => whole,
    "amount" => amount,
    "tax" => tax,
    "description" => description,
    "slot" => key optional,
    "rate" => rate optional,
    "working" => working,
    "reverses" => reverses optional,
    "as_days" => as_days optional,
});

stored!(Tax { "percent" => percent, "inclusive" => inclusive optional });
stored!(Working { "listed" => listed, "tiers" => tiers, "off" => off });
stored!(TierShare { "seats" => seats, "tier" => tier });

/// Minor units, with those that are zero left out.
macro_rules! stored_amounts {
    ($($name:literal => $field:ident),+ $(,)?) => {
        struct StoredAmounts {
            currency: Currency,
            $($field: Option<i128>,)+
        }

        stored!(StoredAmounts { "currency" => currency, $($name => $field),+ });
        stored_as!(
            Amounts => StoredAmounts,
            |it| StoredAmounts {
                currency: it.charge.currency(),
                $($field: Some(it.$field.minor_units()).filter(|minor| *minor != 0)),+
            },
            |it| Ok(Amounts { $($field: Money::from_minor_units(it.$field.unwrap_or(0), it.currency)),+ })
        );
    };
}

stored_amounts! {
    "charge" => charge,
    "deferred" => deferred,
    "arrears" => arrears,
    "credit" => credit,
    "opening_balance" => opening_balance,
    "credit_applied" => credit_applied,
    "first_billing" => first_billing,
    "carry_forward" => carry_forward,
    "refund" => refund,
    "credit_tax" => credit_tax,
    "charge_tax" => charge_tax,
    "paid_out" => paid_out,
}

with_serde!(Record, Displacement, Bill, Line);
