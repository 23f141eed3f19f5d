//! What happened in a run, and what was found wrong.

use std::{cell::RefCell, collections::BTreeMap};

const EXAMPLES_SHOWN: usize = 3;

#[derive(Default)]
pub struct Journal {
    counts: RefCell<BTreeMap<&'static str, BTreeMap<String, usize>>>,
    findings: RefCell<BTreeMap<&'static str, Vec<String>>>,
}

impl Journal {
    pub fn add(&self, heading: &'static str, name: &str, count: usize) {
        *self.counts.borrow_mut().entry(heading).or_default().entry(name.into()).or_default() += count;
    }

    pub fn total(&self, heading: &str) -> usize {
        self.counts.borrow().get(heading).map_or(0, |counts| counts.values().sum())
    }

    pub fn find(&self, kind: &'static str, example: String) {
        self.findings.borrow_mut().entry(kind).or_default().push(example);
    }

    pub fn require(&self, holds: bool, otherwise: &'static str, example: impl FnOnce() -> String) {
        if !holds {
            self.find(otherwise, example());
        }
    }

    /// Prints all of it. True when nothing was found.
    pub fn report(&self) -> bool {
        for (heading, counts) in &*self.counts.borrow() {
            let counts: Vec<_> = counts.iter().map(|(name, count)| format!("{name} {count}")).collect();
            println!("{heading}: {}", counts.join(", "));
        }
        for (kind, examples) in &*self.findings.borrow() {
            println!("FOUND {} times: {kind}", examples.len());
            examples.iter().take(EXAMPLES_SHOWN).for_each(|example| println!("    {example:.800}"));
        }
        self.findings.borrow().is_empty()
    }
}
