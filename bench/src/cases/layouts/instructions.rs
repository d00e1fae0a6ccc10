//! A bytecode of 48 instructions, each with an operand or two.

use formats::{Decode, Encode};

use super::{encoded, noise, reading, take, writing};
use crate::race::Outcome;

macro_rules! instructions {
    ($($first:literal: $push:ident $jump:ident $load:ident $call:ident;)*) => {
        #[derive(PartialEq, Decode, Encode)]
        #[format(little)]
        #[repr(u8)]
        enum Instruction {
            $($push(u64) = $first, $jump(i16), $load(u8, u32), $call(u16, u8),)*
        }

        #[inline]
        fn read(input: &mut &[u8]) -> Option<Instruction> {
            let byte = |input: &mut &[u8]| input.split_off_first().copied();
            let tag = byte(input)?;
            Some(match (tag & !3, tag & 3) {
                $(
                    ($first, 0) => Instruction::$push(u64::from_le_bytes(*take(input)?)),
                    ($first, 1) => Instruction::$jump(i16::from_le_bytes(*take(input)?)),
                    ($first, 2) => Instruction::$load(byte(input)?, u32::from_le_bytes(*take(input)?)),
                    ($first, 3) => Instruction::$call(u16::from_le_bytes(*take(input)?), byte(input)?),
                )*
                _ => return None,
            })
        }

        #[inline]
        fn write(instruction: &Instruction, out: &mut Vec<u8>) {
            let mut put = |word: u128, len: usize| out.extend_from_slice(&word.to_le_bytes()[..len]);
            match *instruction {
                $(
                    Instruction::$push(value) => put($first | u128::from(value) << 8, 9),
                    Instruction::$jump(to) => put(($first + 1) | u128::from(to as u16) << 8, 3),
                    Instruction::$load(to, from) => put(($first + 2) | u128::from(to) << 8 | u128::from(from) << 16, 6),
                    Instruction::$call(to, with) => put(($first + 3) | u128::from(to) << 8 | u128::from(with) << 24, 4),
                )*
            }
        }
    };
}

instructions! {
    0: PushA JumpA LoadA CallA;
    4: PushB JumpB LoadB CallB;
    8: PushC JumpC LoadC CallC;
    12: PushD JumpD LoadD CallD;
    16: PushE JumpE LoadE CallE;
    20: PushF JumpF LoadF CallF;
    24: PushG JumpG LoadG CallG;
    28: PushH JumpH LoadH CallH;
    32: PushI JumpI LoadI CallI;
    36: PushJ JumpJ LoadJ CallJ;
    40: PushK JumpK LoadK CallK;
    44: PushL JumpL LoadL CallL;
}

#[derive(PartialEq, Decode, Encode)]
struct Code(#[format(rest)] Vec<Instruction>);

fn code() -> [Code; 1] {
    let instruction = |bytes: &[u8]| read(&mut &[&[bytes[0] % 48], &bytes[1..]].concat()[..]);
    [Code(noise(180_000).chunks(9).filter_map(instruction).collect())]
}

pub fn decode() -> Outcome {
    let hand = |mut input: &[u8]| {
        let mut instructions = Vec::new();
        while !input.is_empty() {
            instructions.push(read(&mut input)?);
        }
        Some(Code(instructions))
    };
    reading(&encoded(&code()), hand).run()
}

pub fn encode() -> Outcome {
    writing(&code(), |Code(instructions), out| {
        instructions.iter().for_each(|instruction| write(instruction, out));
        Some(())
    })
}
