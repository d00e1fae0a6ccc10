//! A record is handed out as soon as it is whole, exactly once, for work linear in its size.

use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use formats::Decode;
use formats::stream::{Feed, Stream};

#[test]
fn a_counted_list_is_not_read_again_for_each_piece() {
    static ITEMS: AtomicUsize = AtomicUsize::new(0);

    #[derive(Debug, PartialEq, Decode)]
    struct Item(#[format(assert = ITEMS.fetch_add(1, Relaxed) < usize::MAX)] u16);

    #[derive(Debug, PartialEq, Decode)]
    #[format(big)]
    struct List(#[format(count_prefix = u16)] Vec<Item>);

    let (mut feed, mut lens) = (Feed::new(), Vec::new());
    for piece in [&4000_u16.to_be_bytes()[..], &[0; 8000]].concat().chunks(16) {
        feed.push(piece).unwrap();
        lens.extend(feed.batch().read::<List>().unwrap().map(|list| list.0.len()));
    }
    assert_eq!(lens, [4000]);
    assert!(ITEMS.load(Relaxed) < 40_000, "{ITEMS:?} items were read");
}

#[test]
fn waiting_for_one_type_or_context_does_not_hold_back_another() {
    #[derive(Debug, PartialEq, Decode)]
    struct Hello(u8, [u8; 32]);

    #[derive(Debug, PartialEq, Decode)]
    struct Alert(u8, u8);

    #[derive(Debug, PartialEq, Decode)]
    #[format(context(size: u8))]
    struct Digest(#[format(len = size)] Vec<u8>);

    let mut feed = Feed::new();
    feed.push(&[2, 40]).unwrap();
    assert_eq!(feed.batch().read::<Hello>().unwrap(), None);
    assert_eq!(feed.batch().read().unwrap(), Some(Alert(2, 40)));
    feed.push(&[7, 8]).unwrap();
    assert_eq!(feed.batch().read_with::<Digest, u8>(&mut 16).unwrap(), None);
    assert_eq!(feed.batch().read_with(&mut 2_u8).unwrap(), Some(Digest(vec![7, 8])));
}

#[test]
fn a_long_record_comes_with_its_last_byte() {
    #[derive(Decode)]
    #[format(big)]
    struct Message(#[format(len_prefix = u32)] Vec<u8>);

    const LEN: usize = 2 << 20;
    let mut feed = Feed::new();
    feed.push(&(LEN as u32).to_be_bytes()).unwrap();
    feed.push(&vec![0; LEN - 1]).unwrap();
    assert!(feed.batch().read::<Message>().unwrap().is_none());
    feed.push(&[0]).unwrap();
    assert_eq!(feed.batch().read::<Message>().unwrap().unwrap().0.len(), LEN);
}

#[test]
fn a_stream_does_not_wait_for_bytes_after_a_long_record() {
    /// A peer that has sent its request, and sends no more until it has an answer.
    struct Waiting;

    impl Read for Waiting {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("this read would block for ever")
        }
    }

    #[derive(Decode)]
    struct Line(#[format(terminator = 0)] Vec<u8>);

    let request = [vec![1; 1_200_000], vec![0]].concat();
    let mut stream = Stream::new(request.chain(Waiting));
    assert_eq!(stream.read::<Line>().unwrap().unwrap().0.len(), 1_200_000);
}

#[test]
fn a_backward_record_does_not_come_for_ever() {
    #[derive(Debug, PartialEq, Decode)]
    struct Footer(#[format(backward)] u8);

    let mut stream = Stream::new(&[1_u8, 2][..]);
    let footers = std::iter::from_fn(|| stream.read::<Footer>().unwrap());
    assert_eq!(footers.take(3).collect::<Vec<_>>(), [Footer(2), Footer(1)]);
}
