//! Traces like the tracer's of a Python run: stacks 24 deep on average, of which the ten commonest
//! make a third of the calls; a quarter of the blocks freed at once, most others soon, and some late.

use fastrand::Rng;
use formats::Encode;
use formats_schemas::dumpalloc::records::{Clock, TracerRecord, TracerStack};

/// How large the traced program is.
#[derive(Clone, Copy, Debug)]
pub struct Program {
    /// Its distinct stacks.
    pub stacks: usize,
    /// Its long-lived blocks.
    pub live: usize,
}

/// An endless trace over a bounded set of stacks and live blocks.
#[derive(Debug)]
pub struct Tracer {
    rng: Rng,
    stacks: Vec<Vec<u64>>,
    stack: usize,
    young: Vec<u64>,
    old: Vec<u64>,
    /// As in `malloc`, the address freed last is used first.
    free: Vec<u64>,
    top: u64,
    allocations: u64,
}

const BASE: u64 = 0x40_0000;

impl Program {
    /// The size of the run that the statistics come from.
    pub const PYTHON: Self = Self { stacks: 149_116, live: 164_408 };
}

impl Tracer {
    /// Starts a trace in `out`.
    pub fn new(program: Program, out: &mut Vec<u8>) -> Self {
        let mut rng = Rng::with_seed(1);
        let mut stacks: Vec<Vec<u64>> = Vec::new();
        for index in 0..program.stacks {
            let depth = 12 + (rng.f64().powi(3) * 46.0) as usize + rng.usize(..2);
            let mut stack: Vec<u64> =
                (0..depth).map(|_| BASE + 0x1000 + 53 * rng.u64(..4442)).collect();
            // Stacks share their outer frames.
            if let Some(earlier) = stacks.get(rng.usize(..=index)) {
                stack
                    .iter_mut()
                    .skip(3)
                    .rev()
                    .zip(earlier.iter().rev())
                    .for_each(|(frame, shared)| *frame = *shared);
            }
            stacks.push(stack);
        }
        put(&TracerRecord::Header { time: Some(100), pid: 4242, command: b"python3" }, out);
        put(&TracerRecord::Object { time: Some(100), base: 0, path: b"/usr/bin/python3" }, out);
        Self {
            rng,
            stacks,
            stack: 0,
            young: vec![0; 40],
            old: vec![0; program.live],
            free: Vec::new(),
            top: 0x1000_0000,
            allocations: 0,
        }
    }

    /// Adds an allocation to `out`, and usually a free.
    pub fn step(&mut self, out: &mut Vec<u8>) {
        let (rng, time) = (&mut self.rng, Some(100 + self.allocations / 100_000));
        self.allocations += 1;
        self.stack = match rng.u32(..100) {
            0..15 => self.stack,
            15..45 => rng.usize(..10.min(self.stacks.len())),
            // Every stack occurs in time, but the earlier ones far more often.
            _ => (rng.f64().powi(4) * self.stacks.len() as f64) as usize,
        };
        let address = self.free.pop().unwrap_or_else(|| {
            self.top += 64;
            self.top
        });
        let (size, native) = (
            16 + (rng.f64().powi(5) * 1100.0) as u32 + rng.u32(..16),
            self.stacks[self.stack].as_slice().into(),
        );
        put(
            &TracerRecord::Allocation {
                time,
                address,
                size,
                stack: TracerStack { native, null_frame: true, script: None },
            },
            out,
        );
        let freed = match rng.u32(..100) {
            0..24 => address,
            choice => {
                let pool = if choice < 78 { &mut self.young } else { &mut self.old };
                let slot = rng.usize(..pool.len());
                std::mem::replace(&mut pool[slot], address)
            }
        };
        if freed != 0 {
            put(&TracerRecord::Free { time, address: freed }, out);
            self.free.push(freed);
        }
    }
}

fn put(record: &TracerRecord, out: &mut Vec<u8>) {
    record.encode_into_with(out, Clock::Present).expect("a valid record");
}
