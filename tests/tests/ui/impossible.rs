use formats::{Decode, Encode};

#[derive(Decode, Encode)]
struct AfterTheRest(#[format(rest)] Vec<u8>, u8);

#[derive(Decode, Encode)]
struct MiscountedArray(#[format(count = 3)] [u8; 2]);

#[derive(Decode, Encode)]
#[format(via(u8, read = Replaced, write = |it| it.0))]
struct Replaced(#[format(assert = _0 < 10)] u8);

#[derive(Decode, Encode)]
#[format(tag_type = [u8; 2])]
enum OneTagSpelledTwice {
    #[format(tag = b"PK")]
    Letters,
    #[format(tag = b"\x50\x4b")]
    Escapes,
}

#[derive(Decode, Encode)]
#[format(context(last: &mut u8))]
struct Step(bool, #[format(skip = std::mem::replace(last, 1))] u8);

#[derive(Decode, Encode)]
#[format(context(last: &mut u8))]
struct ChangedByLookingAhead(#[format(stop_before = |step| step.0, context = last)] Vec<Step>);

fn main() {}
