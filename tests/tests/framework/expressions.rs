//! Guards and bindings leave an attribute's expressions meaning what they do in Rust.

use std::cell::RefCell;

use formats::{Decode, Encode, ErrorKind, Reader, Writer, assert_bytes};

use crate::fault;

#[test]
fn an_entry_can_be_changed_in_place() {
    #[derive(Debug, Decode)]
    #[format(context(stacks: &mut [Vec<u8>; 2], totals: &RefCell<Vec<u8>>))]
    struct Push {
        which: u8,
        #[format(assert = { stacks[which as usize].push(value); totals.borrow_mut()[0] += value; true })]
        value: u8,
    }

    let (mut stacks, totals) = ([vec![], vec![]], RefCell::new(vec![1]));
    let push = Push::decode_with(&[1, 7], (&mut stacks, &totals)).unwrap();
    assert_eq!((push.which, push.value, &stacks[1][..], totals.borrow()[0]), (1, 7, &[7][..], 8));
    assert_eq!(fault(Push::decode_with(&[2, 7], (&mut stacks, &totals))).0, ErrorKind::OutOfRange);
}

#[test]
fn an_assignment_evaluates_its_value_before_its_place() {
    #[derive(Decode)]
    struct Table(
        #[format(skip = { let (mut table, mut next) = (vec![0; 2], 0); table[next] = { next += 1; 7 }; table })]
         Vec<u8>,
    );

    assert_eq!(Table::decode(&[]).unwrap().0, [0, 7]);
}

#[test]
fn a_conversion_can_work_on_its_own_copy() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Summed(
        #[format(len = 2, via(
            Vec<u8>,
            read = |mut bytes| { bytes[1] += bytes[0]; bytes[..].reverse(); bytes },
            write = |sums| vec![sums[1], sums[0].wrapping_sub(sums[1])],
        ))]
        Vec<u8>,
    );

    assert_bytes(&Summed(vec![5, 2]), &[2, 3]);
    assert_eq!(fault(Summed::decode(&[200, 200])).0, ErrorKind::OutOfRange);
}

#[test]
fn an_index_into_a_view_is_an_error_past_its_end() {
    #[derive(Debug, Decode)]
    struct Name(#[format(len_prefix = u8, assert = _0.as_bytes()[0].is_ascii_uppercase())] String);

    assert_eq!(Name::decode(b"\x01A").unwrap().0, "A");
    assert_eq!(fault(Name::decode(&[0])).0, ErrorKind::OutOfRange);
}

#[derive(Clone, Debug, PartialEq, Decode, Encode)]
struct Head {
    size: u8,
}

#[test]
fn a_closure_or_a_pattern_may_take_the_name_of_the_field_that_it_opens() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Record {
        #[format(marker = b'#')]
        head: Option<Head>,
        #[format(len = head.as_ref().map_or(0, |head| head.size))]
        first: Vec<u8>,
        #[format(len = if let Some(head) = head { head.size } else { 0 })]
        second: Vec<u8>,
    }

    assert_bytes(
        &Record { head: Some(Head { size: 1 }), first: vec![5], second: vec![6] },
        b"#\x01\x05\x06",
    );
}

#[test]
fn only_the_side_of_a_condition_that_holds_is_evaluated() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Record {
        #[format(marker = b'#')]
        size: Option<u8>,
        #[format(when = size.is_some(), len = size.unwrap())]
        data: Option<Vec<u8>>,
        level: u8,
        #[format(when = level == 0, default = level - 1)]
        below: u8,
    }

    assert_bytes(&Record { size: None, data: None, level: 0, below: 9 }, &[0, 9]);
}

#[test]
fn a_length_takes_the_context_as_it_was_before_the_field() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(context(seen: &mut u8))]
    struct Item(u8, #[format(skip = { *seen += 1; *seen })] u8);

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(context(seen: &mut u8))]
    struct List(#[format(wire(size: u8), len = size + *seen, context = seen)] Vec<Item>);

    let (list, mut bytes) = (List(vec![Item(6, 2), Item(7, 3)]), Vec::new());
    Writer::run(&mut bytes, |writer| writer.write_with(&list, &mut 1)).unwrap();
    assert_eq!(bytes, [1, 6, 7]);
    assert_eq!(Reader::new(&bytes).read_with::<List, _>(&mut 1).unwrap(), list);
}

#[test]
fn a_value_for_an_alias_needs_no_cast() {
    type Count = u8;

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct List(
        #[format(count_prefix = u8, after(wire(next: Count, value = _0.len() + 1)))] Vec<u8>,
    );

    assert_bytes(&List(vec![9]), &[1, 9, 2]);
}
