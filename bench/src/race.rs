//! Timing several ways to do one piece of work.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// The best time of ours and of each baseline.
pub struct Outcome {
    /// The size of the work, for a speed.
    pub bytes: usize,
    pub ours: Duration,
    pub baselines: Vec<(&'static str, Duration)>,
}

/// Runners that take turns. Each returns its answer, and all must agree.
pub struct Race<'r, A> {
    bytes: usize,
    runners: Vec<Runner<'r, A>>,
}

struct Runner<'r, A> {
    name: &'static str,
    work: Box<dyn FnMut() -> A + 'r>,
    best: Duration,
    spent: Duration,
}

const LEAST_ROUNDS: u32 = 5;
const TIME_EACH: Duration = Duration::from_millis(700);

impl<'r, A: PartialEq> Race<'r, A> {
    pub fn new(bytes: usize, ours: impl FnMut() -> A + 'r) -> Self {
        Self { bytes, runners: Vec::new() }.against("ours", ours)
    }

    pub fn against(mut self, name: &'static str, work: impl FnMut() -> A + 'r) -> Self {
        self.runners.push(Runner {
            name,
            work: Box::new(work),
            best: Duration::MAX,
            spent: Duration::ZERO,
        });
        self
    }

    /// The best time is the one least disturbed by the rest of the machine.
    pub fn run(mut self) -> Outcome {
        let answer = (self.runners[0].work)();
        for round in 0.. {
            let mut active = self
                .runners
                .iter_mut()
                .filter(|runner| round < LEAST_ROUNDS || runner.spent < TIME_EACH)
                .peekable();
            if active.peek().is_none() {
                break;
            }
            for runner in active {
                let start = Instant::now();
                let result = black_box((runner.work)());
                let time = start.elapsed();
                assert!(result == answer, "`{}` computes another answer", runner.name);
                (runner.best, runner.spent) = (runner.best.min(time), runner.spent + time);
            }
        }
        let baselines = self.runners[1..].iter().map(|runner| (runner.name, runner.best)).collect();
        Outcome { bytes: self.bytes, ours: self.runners[0].best, baselines }
    }
}
