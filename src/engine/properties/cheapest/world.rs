//! Plays moves on one subscription, and notes what it holds and what it is billed.

use uuid::Uuid;

use super::moves::{Ask, Edit, Grant, Start, When};
use crate::engine::{properties::history::DAY, *};

pub const ST: usize = 0;
pub const PRO: usize = 1;
pub const ENT: usize = 2;
pub const ADD_ON: usize = 3;

pub fn catalog() -> Vec<Plan> {
    use BillingPeriod::{Annual, Daily, Monthly, Quarterly};
    let plans: [(_, &[_]); 4] = [
        ("st", &[(Monthly, "10"), (Annual, "100")]),
        ("pro", &[(Daily, "1.20"), (Monthly, "30"), (Quarterly, "85"), (Annual, "300")]),
        ("ent", &[(Monthly, "300"), (Annual, "3000")]),
        ("ao", &[(Monthly, "5"), (Annual, "50")]),
    ];
    let price = |(period, amount): &(BillingPeriod, &str)| {
        Price::new(Interval::new(*period, 1).unwrap(), Money::parse(amount, "USD".parse().unwrap()).unwrap())
    };
    let plans = plans.into_iter().zip(0..).map(|((id, prices), rank)| {
        let plan = Plan::new(id.parse().unwrap(), id, prices.iter().map(price).collect()).unwrap();
        let plan = if id == "ao" { plan } else { plan.graded(Grade::new("all", rank).unwrap()) };
        Plan { self_serve: true, ..plan }
    });
    plans.collect()
}

pub fn day_of(at: Instant) -> i64 {
    at.seconds() / DAY
}

#[derive(Clone)]
pub struct World<'a> {
    pub plans: &'a [Plan],
    pub subscription: Subscription,
    pub today: i64,
    pub may_end: bool,
    /// Each holds from its day until the next one's.
    pub states: Vec<(i64, State)>,
    pub lines: Vec<Line>,
    /// The waiting changes that have taken effect, each with its day and the state once all of that instant had.
    pub fallen_due: Vec<(Uuid, i64, State)>,
    pub by_staff: Vec<(Uuid, Grant, When)>,
    pub cancelled: Vec<Uuid>,
}

impl<'a> World<'a> {
    pub fn start(plans: &'a [Plan], start: Start) -> Self {
        let now: Instant = "2025-04-01T00:00:00Z".parse().unwrap();
        let entry = |plan: usize, period| RatePlanSignup::new(&plans[plan], Interval::new(period, 1).unwrap());
        let mut base = entry(start.plan, start.period);
        (base.quantity, base.unit_amount) = (start.seats.try_into().unwrap(), start.price.map(dollars));
        let add_on = RatePlanSignup { number: "extra".parse().ok(), ..entry(ADD_ON, BillingPeriod::Monthly) };
        let signup = Signup {
            add_ons: Vec::from_iter(start.add_on.then_some(add_on)),
            trial_end: start.trial.then(|| Moment::Instant(now.plus(14 * DAY))),
            ..Signup::new("s".parse().unwrap(), "USD".parse().unwrap(), base)
        };
        let subscription = Subscription::start(&signup, now).unwrap();
        let mut world = Self {
            plans,
            today: day_of(now),
            may_end: start.may_end,
            states: vec![(day_of(now), subscription.state.clone())],
            subscription,
            lines: Vec::new(),
            fallen_due: Vec::new(),
            by_staff: Vec::new(),
            cancelled: Vec::new(),
        };
        world.wait(0);
        world
    }

    fn now(&self) -> Instant {
        Instant::from_seconds(self.today * DAY)
    }

    /// Daily bills make that slow, so after 70 bills it stops early.
    pub fn wait(&mut self, days: i64) {
        let until = self.now().plus(days * DAY);
        for _ in 0..70 {
            let Some(at) = self.subscription.next_due().filter(|at| *at <= until) else {
                self.today = day_of(until);
                return;
            };
            let passage = self.subscription.issue_bills(at, usize::MAX);
            self.today = day_of(at);
            let due = self.subscription.waiting(at.plus(-1)).filter(|record| record.effective_at == at);
            self.fallen_due.extend(due.map(|record| (record.id, self.today, passage.next.state.clone())));
            self.keep(passage.next, passage.bills);
        }
    }

    fn keep(&mut self, next: Subscription, bills: Vec<Bill>) {
        self.lines.extend(bills.into_iter().flat_map(|bill| bill.lines));
        self.states.push((self.today, next.state.clone()));
        self.subscription = next;
    }

    fn place(&mut self, order: &Order) -> Option<Uuid> {
        let decision = self.subscription.apply(order, &self.plans.iter().collect::<Vec<_>>(), self.now()).ok()?;
        self.keep(decision.next, decision.bills);
        Some(decision.record.id)
    }

    pub fn cancel(&mut self, author: Author, id: Uuid) -> bool {
        let outcome = self.subscription.cancel_as(author, id, &self.plans.iter().collect::<Vec<_>>(), self.now());
        outcome.map(|passage| (self.keep(passage.next, passage.bills), self.cancelled.push(id))).is_ok()
    }

    /// Whether the token's request was accepted.
    pub fn ask(&mut self, ask: &Ask) -> bool {
        let author = Author::Customer { may_end: self.may_end };
        let order = match ask {
            Ask::Cancel(nth) => {
                let id = self.subscription.waiting(self.now()).nth(*nth).map(|record| record.id);
                return id.is_some_and(|id| self.cancel(author, id));
            }
            Ask::End => Order::new(vec![Action::End]),
            Ask::Order { edits, waits, keeps_pending } => Order {
                timing: if *waits { Timing::EndOfPeriod } else { Timing::ByGrade },
                keep_pending: *keeps_pending,
                ..Order::new(edits.iter().map(|edit| self.change(edit)).collect())
            },
        };
        self.place(&Order { author, ..order }).is_some()
    }

    fn change(&self, edit: &Edit) -> Action {
        Action::Change(ChangeAction {
            selector: if edit.add_on { Selector::numbered("extra".parse().unwrap()) } else { Selector::default() },
            plan: edit.plan.map(|plan| (&self.plans[plan].listing.id).into()),
            quantity: edit.seats.map(|seats| seats.try_into().unwrap()),
            period: edit.interval.map(|interval| interval.0),
            count: edit.interval.map(|interval| interval.1),
            cadence: edit.once.map(|once| if once { BillingCadence::OneTime } else { BillingCadence::Recurring }),
            anchor: edit.resets.map(|resets| if resets { AnchorMode::Reset } else { AnchorMode::Keep }),
            cycle: edit.by_calendar.map(|it| if it { BillingCycle::Calendar } else { BillingCycle::Anniversary }),
            prorate: edit.buys_days.then_some(Prorate::Period),
            ..ChangeAction::default()
        })
    }

    /// Whether staff's order was accepted.
    pub fn grant(&mut self, grant: Grant, when: When) -> bool {
        let date = |days| Moment::Instant(self.now().plus(days * DAY));
        let percent = |percent: i64| Off::Percent(percent.to_string().parse().unwrap());
        let coupon = |off, lasts| {
            Action::SetTerms(TermsAction { discount: Some(Coupon { off, lasts }), ..TermsAction::default() })
        };
        let lasts = |periods: Option<i64>| periods.map_or(Lasts::Forever, Lasts::Periods);
        let priced = |price| Action::Change(ChangeAction { price: Some(price), ..ChangeAction::default() });
        let mut order = Order::new(vec![match grant {
            Grant::PercentOff(off, periods) => coupon(percent(off), lasts(periods)),
            Grant::AmountOff(off, periods) => coupon(Off::Amount(dollars(off)), lasts(periods)),
            Grant::HalfOffUntil(day) => coupon(percent(50), Lasts::Until(date(day))),
            Grant::NoDiscount => Action::SetTerms(TermsAction { remove_discount: true, ..TermsAction::default() }),
            Grant::Price(price) => priced(Pricing::UnitAmount(dollars(price))),
            Grant::Rise(rise) => priced(Pricing::ChangeBy(rise.to_string().parse().unwrap())),
            Grant::Seats(seats) => self.change(&Edit { seats: Some(seats), ..Edit::default() }),
            Grant::Plan(plan) => self.change(&Edit { plan: Some(plan), ..Edit::default() }),
            Grant::FreeUpgrade => self.change(&Edit { plan: Some(ENT), ..Edit::default() }),
            Grant::Pause(days) => Action::Pause { resume_at: Some(date(days + 60)) },
            Grant::End => Action::End,
        }]);
        if matches!(grant, Grant::FreeUpgrade) {
            order.proration = ProrationBehavior::None;
        }
        match when {
            When::Now => order.timing = Timing::Immediately,
            When::PeriodEnd => order.timing = Timing::EndOfPeriod,
            When::On(day) => order.timing = Timing::On(date(day)),
            When::NotBefore(day) => order.not_before = Some(date(day)),
            When::InABatch => (order.timing, order.author) = (Timing::EndOfPeriod, Author::Batch),
        }
        self.place(&order).map(|id| self.by_staff.push((id, grant, when))).is_some()
    }
}

fn dollars(amount: i64) -> Amount {
    amount.to_string().parse().unwrap()
}
