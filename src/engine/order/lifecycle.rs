//! The `end`, `pause` and `resume` actions.

use super::draft::Draft;
use crate::engine::{
    state::snapshot::Pause,
    time::instant::{Instant, Moment},
    values::refusal::Refusal,
};

impl Draft<'_> {
    pub fn end(&mut self) {
        for added in self.state.rate_plans.extract_if(.., |held| self.before.held(held.key).is_none()) {
            let (name, amount) = (&added.plan.name, added.terms.period_amount(None));
            self.warnings.push(format!(
                "{name} is not added, and its {amount} {} is not charged, because the same order ends the subscription.",
                amount.currency()
            ));
        }
        self.state.ended_at = Some(self.order.at);
    }

    /// Pausing again only moves the date to resume.
    pub fn pause(&mut self, resume_at: Option<Moment>) -> Result<(), Refusal> {
        let (calendar, at) = (self.contract().calendar, self.order.at);
        let resume_at = calendar.resolve_field(resume_at, "/resume_at")?;
        if resume_at.is_some_and(|resume_at| resume_at <= at.max(self.context.now)) {
            let detail = format!("resume_at must be after the pause starts, {}, and in the future", calendar.spell(at));
            return Err(Refusal::invalid("/resume_at", detail));
        }
        if self.state.awaits_first_bill() && at < self.state.base().span.start {
            return Err(Refusal::invalid(
                "/change_at",
                "billing has not started by then; pause at the period's end, or move trial_end",
            ));
        }
        self.check_base_continues()?;
        let pause = Some(Pause { since: self.state.pause.map_or(at, |earlier| earlier.since), resume_at });
        if pause != self.state.pause {
            // A one-time add-on that ends with the pause has nothing to come back for.
            self.state
                .rate_plans
                .retain(|held| held.key.is_base() || !held.span.begun || held.ends_at().is_none_or(|end| at < end));
            self.state.pause = pause;
            self.restart_at(resume_at.unwrap_or(at));
        }
        Ok(())
    }

    pub fn resume(&mut self) -> Result<(), Refusal> {
        self.state.pause.take().ok_or_else(|| Refusal::invalid("/type", "the subscription is not paused"))?;
        self.restart_at(self.order.at);
        Ok(())
    }

    fn restart_at(&mut self, start: Instant) {
        let calendar = self.contract().calendar;
        self.state.rate_plans.iter_mut().for_each(|held| held.anchor = held.anchor_at(calendar, start));
        self.restarts_at = Some(start);
    }
}
