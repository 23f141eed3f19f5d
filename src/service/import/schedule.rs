//! Laying a row's periods so that its next bill falls where its old system would have put it.

use chrono::NaiveDate;

use crate::{
    engine::{Billed, BillingCycle, Calendar, Instant, Interval, Moment, ProrationUnit, Refusal},
    sheet::{Item, Note, SubscriptionRow, periods::Length},
};

/// A row's clock, and the present on it.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub calendar: Calendar,
    pub now: Instant,
}

impl Clock {
    pub fn at(self, moment: Moment) -> Result<Instant, Refusal> {
        self.calendar.resolve(moment)
    }

    pub fn day(self, moment: Moment) -> Result<NaiveDate, Refusal> {
        self.at(moment).map(|at| self.calendar.date_of(at))
    }

    /// The item's period, if the row gives both of its ends and it is no trial.
    pub fn period(self, row: &SubscriptionRow, item: &Item) -> Result<Option<(NaiveDate, NaiveDate)>, Refusal> {
        let Some((start, end)) = item.period_start.zip(item.period_end) else { return Ok(None) };
        if self.at(end)? < self.at(start)? {
            return Err(Refusal::invalid("/current_period_end", "the period ends before it starts"));
        }
        let is_trial = row.trial_end.map(|trial_end| self.at(trial_end)).transpose()? >= Some(self.at(end)?);
        Ok(Some((self.day(start)?, self.day(end)?)).filter(|_| !is_trial))
    }

    /// Another day, at the same time if that counts.
    fn moved(self, moment: Moment, day: NaiveDate) -> Result<Moment, Refusal> {
        match moment {
            Moment::Instant(at) if self.calendar.unit == ProrationUnit::Second => {
                let time = chrono::NaiveDateTime::from(self.calendar.wall_of(at)).time();
                self.calendar.zone.instant_of(day.and_time(time)).map(Moment::Instant)
            }
            _ => Ok(Moment::Date(day)),
        }
    }
}

/// Gives an item that has only its period's start an end too.
pub(super) fn complete_period(item: &mut Item, interval: Interval, clock: Clock) -> Result<(), Refusal> {
    if let (Some(start), None) = (item.period_start, item.period_end) {
        let end = Length::of(interval).step(clock.day(start)?, 1);
        item.period_end = end.map(|end| clock.moved(start, end)).transpose()?;
    }
    Ok(())
}

/// Makes the row's start and trial agree with its base plan's period.
pub(super) fn settle_start(
    row: &mut SubscriptionRow,
    interval: Interval,
    clock: Clock,
    notes: &mut Vec<Note>,
) -> Result<(), Refusal> {
    let Some(end) = row.base.period_end else { return Ok(()) };
    let (length, today) = (Length::of(interval), clock.calendar.date_of(clock.calendar.cut(clock.now)));
    let start = match row.start_date.or(row.base.period_start) {
        Some(start) => start,
        None => {
            let last_day = clock.day(end)?;
            let earlier = (1..).map_while(|times| length.step(last_day, -times)).find(|day| *day <= today);
            clock.moved(end, earlier.unwrap_or(today))?
        }
    };
    row.start_date = Some(start);
    let (start, ends) = (clock.at(start)?, clock.at(end)?);
    if ends < start {
        return Err(Refusal::invalid("/current_period_end", "the period ends before the subscription starts"));
    }
    // A plan change in the old system can move the start past a trial that is long over.
    row.trial_end.take_if(|trial_end| clock.at(*trial_end).is_ok_and(|at| at < start && at <= clock.now));
    let billing_starts = row.trial_end.map(|trial_end| clock.at(trial_end)).transpose()?.unwrap_or(start);
    let day = clock.day(end)?;
    if clock.now < billing_starts && billing_starts < ends {
        row.trial_end = Some(end);
        notes.push(Note::on(
            "current_period_end",
            format!("billing has not begun, so the time until {day} is kept as a trial"),
        ));
    } else if ends < billing_starts {
        notes.push(Note::on(
            "current_period_end",
            "the trial outlasts the period, so the next bill is at the trial's end",
        ));
    } else if ends <= clock.now && !row.is_paused {
        let detail = format!("the period was over on {day}; renewals up to now count as billed by the old system");
        notes.push(Note::on("current_period_end", detail));
    }
    Ok(())
}

/// The dates that may show the day of the month on which the row's periods turn.
fn hints(row: &SubscriptionRow, clock: Clock) -> Result<Vec<NaiveDate>, Refusal> {
    [row.billing_anchor, row.trial_end, row.start_date].into_iter().flatten().map(|hint| clock.day(hint)).collect()
}

/// The first day since 1970 on which the item's periods would turn. It is the same for each of them.
pub(super) fn phase(
    row: &SubscriptionRow,
    item: &Item,
    interval: Interval,
    clock: Clock,
) -> Result<Option<NaiveDate>, Refusal> {
    let Some(end) = item.period_end else { return Ok(None) };
    let first_day = item.period_start.map(|start| clock.day(start)).transpose()?;
    Ok(Some(Length::of(interval).anchor(NaiveDate::default(), &hints(row, clock)?, first_day, clock.day(end)?)))
}

/// The item's anchor, and the period that has been billed. During a trial, the stated anchor holds.
pub(super) fn anchor(
    row: &SubscriptionRow,
    item: &Item,
    interval: Interval,
    clock: Clock,
    notes: &mut Vec<Note>,
) -> Result<(Option<Moment>, Option<Billed>), Refusal> {
    let (Some(end), Some(since)) = (item.period_end, row.trial_end.or(row.start_date)) else {
        return Ok((row.billing_anchor, None));
    };
    if clock.at(end)? <= clock.at(since)? {
        return Ok((row.billing_anchor, None));
    }
    let (length, last_day) = (Length::of(interval), clock.day(end)?);
    let first_day = item.period_start.map(|start| clock.day(start)).transpose()?;
    if first_day.is_some_and(|first_day| !length.spans(first_day, last_day)) {
        let detail = format!(
            "the current period is not one whole period of {interval}; the next bill is on {last_day} all the same"
        );
        notes.push(Note::on("current_period_start", detail));
    }
    let anchor = match row.billing_cycle {
        Some(BillingCycle::Calendar) => end,
        _ => clock.moved(end, length.anchor(clock.day(since)?, &hints(row, clock)?, first_day, last_day))?,
    };
    Ok((Some(anchor), Some(Billed { start: item.period_start, end })))
}

/// Programs write a bare date as midnight UTC, which in the Americas is the day before.
pub(super) fn note_shifted_days(row: &SubscriptionRow, clock: Clock, notes: &mut Vec<Note>) {
    let dates = [
        ("start_date", row.start_date),
        ("billing_anchor", row.billing_anchor),
        ("trial_end", row.trial_end),
        ("current_period_end", row.base.period_end),
    ];
    for (column, moment) in dates {
        let Some(moment @ Moment::Instant(at)) = moment else { continue };
        let written = chrono::DateTime::<chrono::Utc>::from(at).date_naive();
        if let Some(local) = clock.day(moment).ok().filter(|local| at.seconds() % 86_400 == 0 && *local != written) {
            let zone = clock.calendar.zone;
            notes.push(Note::on(
                column,
                format!("{at} is still {local} in {zone}; for that day's start there, write {written}"),
            ));
        }
    }
}
