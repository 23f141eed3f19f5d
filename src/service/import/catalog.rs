//! The catalog, by every name that a file may have for a plan or a price.

use std::collections::HashMap;

use crate::engine::{Currency, Plan, Tariff};

pub(super) struct Catalog {
    plans: Vec<Plan>,
    /// An id comes before another plan's number.
    exact: HashMap<String, usize>,
    /// The same in lower case, with nothing where several plans fit.
    loose: HashMap<String, Option<usize>>,
    /// Each price's plan, and its place in it.
    external: HashMap<String, Vec<(usize, usize)>>,
}

impl Catalog {
    pub fn new(plans: Vec<Plan>) -> Self {
        let (mut exact, mut loose, mut external) = (HashMap::new(), HashMap::new(), HashMap::<_, Vec<_>>::new());
        for (index, plan) in plans.iter().enumerate() {
            exact.insert(plan.listing.id.to_string(), index);
            if let Some(number) = &plan.listing.number {
                exact.entry(number.to_string()).or_insert(index);
            }
            for name in [Some(&*plan.listing.id), plan.listing.number.as_deref()].into_iter().flatten() {
                let only: &mut Option<usize> = loose.entry(name.to_ascii_lowercase()).or_insert(Some(index));
                only.take_if(|first| *first != index);
            }
            for (place, price) in plan.prices.iter().enumerate() {
                if let Some(id) = &price.external_id {
                    external.entry(id.to_string()).or_default().push((index, place));
                }
            }
        }
        Self { plans, exact, loose, external }
    }

    /// By id, then by number, then by either in another letter case when only one plan fits.
    pub fn plan(&self, key: &str) -> Option<&Plan> {
        let index = self.exact.get(key).copied().or_else(|| *self.loose.get(&key.to_ascii_lowercase())?)?;
        self.plans.get(index)
    }

    /// The prices with this external id: those in the currency, if it has any.
    pub fn prices(&self, external_id: &str, currency: Option<Currency>) -> Vec<(&Plan, &Tariff)> {
        let places = self.external.get(external_id).into_iter().flatten();
        let mut found: Vec<_> =
            places.map(|(plan, price)| (&self.plans[*plan], &self.plans[*plan].prices[*price])).collect();
        if found.iter().any(|(_, price)| Some(price.currency()) == currency) {
            found.retain(|(_, price)| Some(price.currency()) == currency);
        }
        found
    }

    pub fn open_prices(&self) -> impl Iterator<Item = (&Plan, &Tariff)> {
        let open = self.plans.iter().filter(|plan| !plan.archived);
        open.flat_map(|plan| plan.prices.iter().map(move |price| (plan, price)))
    }
}
