//! Just enough of RISC OS to run a squeezed program, and strict about what a stub may do.

use armv4t_emu::{Cpu, Memory, Mode, reg};

const OS_WRITE_C: u32 = 0;
const OS_GET_ENV: u32 = 0x10;
const OS_EXIT: u32 = 0x11;
const OS_GENERATE_ERROR: u32 = 0x2b;
const XOS_SYNCHRONISE_CODE_AREAS: u32 = 0x2006e;
const RUBBISH: u32 = 0xdead_beef;

/// An ARM in user mode with one program loaded.
///
/// It panics if the program touches memory outside its own, loads a word from an unaligned
/// address, or runs code that it wrote without synchronising the caches.
pub struct Machine {
    cpu: Cpu,
    ram: Ram,
    /// The end of memory according to `OS_GetEnv`.
    pub limit: u32,
    /// What the program has printed.
    pub printed: String,
}

/// Why a program stopped.
#[derive(Debug, PartialEq, Eq)]
pub enum Stop {
    /// It jumped to this address with `MOV PC, R8`, as a stub does when it is done.
    Entered(u32),
    /// It called `OS_Exit`.
    Exited,
    /// It raised this error.
    Failed(String),
}

struct Ram {
    base: u32,
    bytes: Vec<u8>,
    /// For each word, whether the instruction cache may hold something older.
    stale: Vec<bool>,
}

impl Machine {
    /// Loads `file` at `base`, with `room` bytes of memory from there, and no usable register.
    pub fn load(file: &[u8], base: u32, room: usize) -> Self {
        let mut bytes = file.to_vec();
        bytes.resize(room, 0xa7);
        let mut cpu = Cpu::new();
        cpu.reg_set(Mode::User, reg::CPSR, 0x10);
        (0..reg::PC).for_each(|register| cpu.reg_set(Mode::User, register, RUBBISH));
        cpu.reg_set(Mode::User, reg::PC, base);
        let ram = Ram { base, bytes, stale: vec![false; room.div_ceil(4)] };
        Self { cpu, ram, limit: base + room as u32, printed: String::new() }
    }

    /// Memory, from where the file was loaded.
    pub fn memory(&self) -> &[u8] {
        &self.ram.bytes
    }

    /// The value of a register.
    pub fn register(&self, number: u8) -> u32 {
        self.cpu.reg_get(Mode::User, number)
    }

    /// Runs until the next [`Stop`].
    pub fn run(&mut self) -> Stop {
        for _ in 0..200_000_000 {
            let at = self.register(reg::PC);
            assert!(!self.ram.stale[self.ram.index(at, 4) / 4], "stale code runs at {at:#x}");
            let instruction = self.ram.r32(at);
            assert!(self.is_aligned(instruction), "an unaligned word is used at {at:#x}");
            if instruction >> 24 == 0xef {
                self.cpu.reg_set(Mode::User, reg::PC, at + 4);
                if let Some(stop) = self.call(instruction & 0xff_ffff) {
                    return stop;
                }
                continue;
            }
            assert!(self.cpu.step(&mut self.ram), "an undefined instruction at {at:#x}");
            if instruction == 0xe1a0_f008 {
                return Stop::Entered(self.register(reg::PC));
            }
        }
        panic!("the program does not stop");
    }

    /// The emulator rounds addresses down, so this looks at the base of an unconditional transfer.
    fn is_aligned(&self, instruction: u32) -> bool {
        let is_word_transfer = instruction & 0xfc40_0000 == 0xe400_0000;
        !is_word_transfer || self.register((instruction >> 16 & 15) as u8).is_multiple_of(4)
    }

    fn call(&mut self, number: u32) -> Option<Stop> {
        let r0 = self.register(0);
        let mut set = |register, value| self.cpu.reg_set(Mode::User, register, value);
        match number {
            OS_WRITE_C => self.printed.push(char::from(r0 as u8)),
            OS_GET_ENV => {
                (0..).zip([RUBBISH, self.limit, RUBBISH]).for_each(|(n, value)| set(n, value))
            }
            OS_EXIT => return Some(Stop::Exited),
            OS_GENERATE_ERROR => {
                let text = (r0 + 4..).map(|at| self.ram.r8(at)).take_while(|byte| *byte != 0);
                return Some(Stop::Failed(text.map(char::from).collect()));
            }
            XOS_SYNCHRONISE_CODE_AREAS => {
                assert_eq!(r0, 0, "only the form for all of memory is modelled");
                // An old OS returns an error, so a stub can rely on neither R0 nor the flags.
                set(0, RUBBISH);
                set(reg::CPSR, 0xf000_0010);
                self.ram.stale.fill(false);
            }
            _ => panic!("SWI {number:#x} is not modelled"),
        }
        None
    }
}

impl Ram {
    fn index(&self, address: u32, len: usize) -> usize {
        let index = address.wrapping_sub(self.base) as usize;
        assert!(index + len <= self.bytes.len(), "{address:#x} is outside the program's memory");
        index
    }

    fn read<const N: usize>(&self, address: u32) -> [u8; N] {
        let index = self.index(address, N);
        std::array::from_fn(|offset| self.bytes[index + offset])
    }

    fn write(&mut self, address: u32, bytes: &[u8]) {
        let index = self.index(address, bytes.len());
        self.bytes[index..][..bytes.len()].copy_from_slice(bytes);
        self.stale[index / 4] = true;
    }
}

impl Memory for Ram {
    fn r8(&mut self, address: u32) -> u8 {
        u8::from_le_bytes(self.read(address))
    }

    fn r16(&mut self, address: u32) -> u16 {
        u16::from_le_bytes(self.read(address))
    }

    fn r32(&mut self, address: u32) -> u32 {
        u32::from_le_bytes(self.read(address))
    }

    fn w8(&mut self, address: u32, value: u8) {
        self.write(address, &value.to_le_bytes());
    }

    fn w16(&mut self, address: u32, value: u16) {
        self.write(address, &value.to_le_bytes());
    }

    fn w32(&mut self, address: u32, value: u32) {
        self.write(address, &value.to_le_bytes());
    }
}
