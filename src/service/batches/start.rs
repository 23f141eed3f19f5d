//! Starting a batch, afresh or over the rows that another left. Pricing changes no subscription, so a viewer may.

use uuid::Uuid;

use crate::{
    engine::{Action, ChangeAction, Interval, Label, Plan, Refusal},
    model::{
        Catalog, Code,
        batches::{Batch, BatchFilter, BatchOrder, BatchStatus, Instruction},
    },
    service::{
        access::Call,
        commit::Staged,
        core::Service,
        error::{Error, Result},
    },
    store::Transaction,
    wire::batches::NewBatch,
};

impl Service {
    pub async fn start_batch(&self, call: &Call, new: NewBatch) -> Result<Staged<Batch>> {
        call.caller.must_be_staff()?;
        let (mut instruction, metadata) = new.asked()?;
        let mut filter = new.filter;
        if let Some(count) = filter.billing_period_count {
            Interval::checked_count(count.into()).map_err(|refusal| refusal.under("/filter"))?;
        }
        let mut transaction = self.begin(call).await?;
        let keys: Vec<&str> = instruction.plans().into_iter().chain(filter.plan_id.as_deref()).collect();
        let catalog = transaction.load(&[], &keys).await?.catalog;
        if let Some(key) = &mut filter.plan_id {
            *key = find(&catalog, key, "/filter/plan_id")?.listing.id.clone();
        }
        name_plans_by_id(&mut transaction, &catalog, &filter, &mut instruction).await?;
        let order = BatchOrder {
            id: Uuid::now_v7(),
            instruction,
            filter,
            listed_ids: None,
            metadata,
            created_at: self.clock.now(),
            created_by: call.caller.name(),
            retry_of: None,
        };
        insert(call, transaction, &order).await
    }

    /// With the same order and filter.
    pub async fn retry_batch(&self, call: &Call, id: Uuid) -> Result<Staged<Batch>> {
        call.caller.must_be_staff()?;
        let mut transaction = self.begin(call).await?;
        let (now, refused) = (self.clock.now(), |detail: &str| Err(Error::new(Code::NotRetryable, detail)));
        let tried = transaction.batch(id).await?.ok_or_else(|| Error::not_found("batch", id))?;
        if matches!(tried.status, BatchStatus::Pricing | BatchStatus::Committing | BatchStatus::Undoing) {
            return refused(&format!("the batch is still {}; wait until it has finished", tried.status));
        }
        if tried.purge_at.is_some_and(|purge| purge <= now) {
            return refused("the batch has expired; price a new one");
        }
        let left = transaction.left_by(&tried.order).await?;
        if left.is_empty() {
            return refused("the batch has no refused or skipped row that is still to be committed");
        }
        let order = BatchOrder {
            id: Uuid::now_v7(),
            retry_of: Some(tried.order.first_try()),
            filter: BatchFilter { subscription_ids: Some(left), exclude_ids: None, ..tried.order.filter },
            created_at: now,
            created_by: call.caller.name(),
            ..tried.order
        };
        insert(call, transaction, &order).await
    }
}

async fn insert(call: &Call, mut transaction: Transaction, order: &BatchOrder) -> Result<Staged<Batch>> {
    transaction.insert_batch(order).await?;
    let batch = transaction.batch(order.id).await?.ok_or_else(|| Error::not_found("batch", order.id))?;
    Ok(Staged::new(call, transaction, batch))
}

fn find<'a>(catalog: &'a Catalog, key: &str, pointer: &str) -> Result<&'a Plan> {
    Ok(&catalog.plan(key).ok_or_else(|| Refusal::unknown_plan(pointer, key))?.plan)
}

async fn name_plans_by_id(
    transaction: &mut Transaction,
    catalog: &Catalog,
    filter: &BatchFilter,
    instruction: &mut Instruction,
) -> Result<()> {
    match instruction {
        Instruction::Change { target, request, .. } => {
            let pointer = "/change/target_plan_id";
            let plan = find(catalog, target, pointer)?;
            *target = target_id(transaction, filter, plan, pointer).await?;
            request.check(&plan.listing).map_err(|refusal| refusal.under("/change"))?;
        }
        Instruction::Order(order) => {
            for (index, action) in order.actions.iter_mut().enumerate() {
                let pointer = format!("/order/actions/{index}/plan_id");
                match action {
                    Action::Change(ChangeAction { plan: Some(key), .. }) => {
                        *key = target_id(transaction, filter, find(catalog, key, &pointer)?, &pointer).await?;
                    }
                    Action::Add(add) => {
                        let plan = find(catalog, &add.plan, &pointer)?;
                        plan.check_open(&pointer)?;
                        add.plan = (&plan.listing.id).into();
                    }
                    _ => {}
                }
            }
        }
    }
    Ok(())
}

/// An archived plan is a target only for those who stay on it. Each of the others is refused in its row.
async fn target_id(transaction: &mut Transaction, filter: &BatchFilter, plan: &Plan, pointer: &str) -> Result<Label> {
    if plan.archived && !transaction.cohort_holds(filter, &plan.listing.id).await? {
        plan.check_open(pointer)?;
    }
    Ok((&plan.listing.id).into())
}
