//! Quotes: a preview's figures, signed, so that the commit can be held to them.

use crate::{
    compat::{command::Command, request::Request},
    engine::{Decision, Instant, Refusal},
    model::Code,
    service::{
        access::Sealed,
        commit::Reading,
        core::Service,
        error::{Error, Result},
    },
    wire::fingerprint::{Recipe, figures},
};

const QUOTE_SECONDS: i64 = 30 * 60;

pub(crate) struct Quote {
    pub text: String,
    pub expires_at: Instant,
}

impl Service {
    pub fn quote(&self, command: &Command, decision: &Decision) -> Quote {
        let priced_at = decision.next.updated_at;
        let text = self.signer.quote(priced_at, &subject(Recipe::Second, command, decision));
        Quote { text, expires_at: priced_at.plus(QUOTE_SECONDS) }
    }

    /// Prices the order at the quote's instant. It must come out as it was signed.
    pub(super) fn as_quoted(
        &self,
        reading: &Reading,
        command: &Command,
        mut request: Request,
        quote: &str,
    ) -> Result<Decision> {
        let (before, now) = (&reading.stored.subscription, reading.now);
        let stale = |why: &str| Error::at(Code::QuoteStale, "/quote", format!("{why}; preview the change again"));
        let altered = || stale("the quote or the request was altered, or the subscription or the price has changed");
        let turned = || stale("a billing period has turned, or the subscription has changed, since the quote");
        // The instant is not yet verified, so it is bounded before the engine sees it.
        let (quote, recipe) =
            Sealed::quote(quote).filter(|(quote, _)| quote.instant <= now.plus(QUOTE_SECONDS)).ok_or_else(altered)?;
        if quote.instant <= now.plus(-QUOTE_SECONDS) {
            return Err(stale("the quote has expired"));
        }
        if before.held(now).is_some() {
            return Err(Refusal::ChangeHeld.into());
        }
        if quote.instant < before.updated_at {
            return Err(turned());
        }
        request.order.held_from = Some(now);
        let decision = match request.apply(before, &reading.catalog.plans(), quote.instant) {
            Err(refusal @ Refusal::Forbidden { .. }) => return Err(refusal.into()),
            decision => decision.map_err(|_| altered())?,
        };
        if !self.signer.quote_covers(&quote, &subject(recipe, command, &decision)) {
            return Err(altered());
        }
        decision.still_holds(before, now).then_some(decision).ok_or_else(turned)
    }
}

/// `hold` is left out, so that it may be added to a quoted request.
fn subject(recipe: Recipe, command: &Command, decision: &Decision) -> Vec<u8> {
    let mut subject = recipe.bytes(&(&decision.next.id, &command.operation, &command.metadata));
    subject.extend(figures(decision));
    subject.extend(command.keeps_pending().then_some(1));
    subject
}
