//! A few plans and subscriptions to try the service on.

use serde_json::json;

use super::{access::Call, commit::Staged, core::Service, error::Result};
use crate::{
    model::Code,
    wire::{json::parse_object, plans::NewPlan, subscriptions::NewSubscription},
};

pub(crate) const DEMO_SUBSCRIPTION: &str = "acme";

impl Service {
    /// Adds whichever of the demo's plans and subscriptions are missing, and alters none that exist.
    pub async fn add_demo_data(&self) -> Result<()> {
        let call = Call::local();
        for (id, name, grade, monthly, annual) in [
            ("starter", "Starter", Some(1), "10", "100"),
            ("pro", "Pro", Some(2), "30", "300"),
            ("business", "Business", Some(3), "90", "900"),
            ("storage", "Extra storage", None, "5", "50"),
        ] {
            let prices = ["USD", "EUR"].into_iter().flat_map(|currency| {
                [("MONTHLY", monthly), ("ANNUAL", annual)]
                    .map(|(period, amount)| json!({"currency": currency, "billing_period": period, "amount": amount}))
            });
            let plan = json!({"name": name, "catalog_group": grade.map(|_| "core"), "grade": grade,
                "self_serve": grade.is_some(), "prices": prices.collect::<Vec<_>>()});
            let new: NewPlan = parse_object(&plan.to_string())?;
            unless_present(self.create_plan(&call, id.parse()?, new.try_into()?).await).await?;
        }

        let day = |from_now: i64| self.clock.now().plus(from_now * 86_400);
        for subscription in [
            json!({"id": DEMO_SUBSCRIPTION, "customer_id": "cus_acme", "plan_id": "starter", "currency": "USD",
                "billing_period": "MONTHLY", "start_date": day(-15)}),
            json!({"id": "northwind", "customer_id": "cus_northwind", "plan_id": "pro", "currency": "EUR",
                "billing_period": "ANNUAL", "quantity": 12, "start_date": day(-500), "timezone": "Europe/Berlin",
                "discount_percent": "10", "tax_percent": "19", "add_ons": [{"plan_id": "storage", "quantity": 4}]}),
            json!({"id": "contoso", "customer_id": "cus_contoso", "plan_id": "business", "currency": "USD",
                "billing_period": "MONTHLY", "quantity": 3, "trial_end": day(14)}),
        ] {
            let new: NewSubscription = parse_object(&subscription.to_string())?;
            if let Some(id) = &new.id
                && self.subscription(&call.caller, id).await.is_err()
            {
                unless_present(self.create_subscription(&call, &new).await).await?;
            }
        }
        Ok(())
    }
}

async fn unless_present<T>(created: Result<Staged<T>>) -> Result<()> {
    match created {
        Err(error) if error.code == Code::AlreadyExists => Ok(()),
        created => created?.commit(None).await.map(drop),
    }
}
