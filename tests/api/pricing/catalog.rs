//! The plans and short forms that these tests share.

use crate::support::*;

/// 10 seats at 30.00, and the rest at 20.00 with a flat 50.00. Fourteen cost 430.00 graduated and 330.00 by volume.
pub fn tiered(mode: &str) -> Value {
    let tiers = json!([{"up_to": 10, "unit_amount": "30"}, {"up_to": null, "unit_amount": "20", "flat_amount": "50"}]);
    json!({"tiers_mode": mode, "tiers": tiers})
}

/// With the plans `graduated`, `volume` and, graduated in arrears, `metered`.
pub async fn catalog() -> World {
    let world = World::new().await;
    let in_arrears = merged(tiered("graduated"), json!({"billing_timing": "arrears"}));
    for (id, price) in [("graduated", tiered("graduated")), ("volume", tiered("volume")), ("metered", in_arrears)] {
        let plan = world.api.add_plan(id, json!({}), price).await.is(201);
        let tiers = json!([{"up_to": 10}, {"up_to": null, "flat_amount": "50.00"}]);
        assert_has(&plan, json!({"prices": [{"amount": "30.00", "tiers": tiers}]}));
    }
    world
}

pub fn figures(credit: &str, charge: &str, due_now: &str) -> Value {
    json!({"credit_amount": credit, "charge_amount": charge, "due_now": due_now})
}
