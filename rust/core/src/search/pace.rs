//! How far a stage has come: by the clock if there is a time limit, and else by its count of moves.

use crate::control::Control;

/// A share of the whole search.
#[derive(Clone, Copy)]
pub struct Pace<'a> {
    control: &'a Control,
    /// The shares of the whole at which it begins and ends.
    span: (f64, f64),
    /// The work of the whole search, for each island.
    work: f64,
    used: f64,
}

impl<'a> Pace<'a> {
    pub fn new(control: &'a Control, work: f64) -> Self {
        Pace { control, span: (0.0, 1.0), work, used: 0.0 }
    }

    /// The part of this stage between two of its shares.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let at = |share: f64| self.span.0 + share * (self.span.1 - self.span.0);
        Pace { span: (at(from), at(to)), used: 0.0, ..*self }
    }

    /// Counts work, and gives the share of the stage that is done, or `None` at its end.
    pub fn advance(&mut self, work: f64) -> Option<f32> {
        self.used += work;
        let whole = self.control.time_used().unwrap_or(self.span.0 + self.used / self.work);
        self.control.report(whole);
        let done = (whole - self.span.0) / (self.span.1 - self.span.0);
        (done < 1.0 && !self.control.is_cancelled()).then_some(done.max(0.0) as f32)
    }
}

/// A temperature that falls geometrically.
#[derive(Clone, Copy)]
pub struct Cooling {
    pub from: f32,
    pub to: f32,
}

impl Cooling {
    pub fn at(&self, done: f32) -> f32 {
        use crate::scenarios::maths::{exp, ln};
        self.from * exp(done * ln(self.to / self.from))
    }

    pub fn part(&self, from: f64, to: f64) -> Self {
        Cooling { from: self.at(from as f32), to: self.at(to as f32) }
    }
}
