//! Hostile input ends at a limit.

use formats::inspect::inspect;
use formats::{Decode, ErrorKind, Limit, Limits, Reader, Seq};

use crate::fault;

#[derive(Clone, Debug, Decode)]
#[format(little, tag_type = u8)]
enum Tree<'a> {
    Leaf,
    Boxed(Box<Tree<'a>>),
    Listed(#[format(count = 1)] Vec<Tree<'a>>),
    Lazy(#[format(count = 1)] Seq<'a, Tree<'a>>),
}

#[test]
fn recursion_meets_the_depth_limit_and_not_the_stack() {
    for tag in 1..=3 {
        let input = vec![tag; 1 << 20];
        assert_eq!(fault(Tree::decode(&input)).0, ErrorKind::Limit(Limit::Depth));
        let dumped = inspect::<Tree>(&input);
        assert!(dumped.error().unwrap().to_string().len() < 400);
        assert!(Tree::decode(&[&input[..128], &[0]].concat()).is_ok());
    }
    assert!(
        matches!(Tree::decode(&[1, 0]), Ok(Tree::Boxed(inner)) if matches!(*inner, Tree::Leaf))
    );
    assert!(
        matches!(Tree::decode(&[2, 3, 0]), Ok(Tree::Listed(items)) if matches!(&items[0], Tree::Lazy(lazy) if lazy.len() == 1))
    );
}

#[test]
fn limits_are_adjustable() {
    let mut limits = Limits::DEFAULT;
    limits.depth = 1;
    assert!(Reader::new(&[1, 0]).with_limits(limits).read::<Tree>().is_ok());
    assert_eq!(
        fault(Reader::new(&[1, 1, 0]).with_limits(limits).read::<Tree>()).0,
        ErrorKind::Limit(Limit::Depth)
    );
}

#[derive(Debug, PartialEq, Decode)]
struct Node(#[format(pointer = u8)] Option<Box<Node>>, #[format(pointer = u8)] Option<Box<Node>>);

#[test]
fn a_cycle_of_offsets_ends() {
    assert_eq!(fault(Node::decode(&[2, 0, 2, 0])).0, ErrorKind::Limit(Limit::Depth));
}

#[test]
fn exponential_sharing_ends() {
    let doubling: Vec<u8> = (1..50).flat_map(|node| [2 * node; 2]).chain([0, 0]).collect();
    let mut limits = Limits::DEFAULT;
    limits.expansion = 4;
    assert_eq!(
        fault(Reader::new(&doubling).with_limits(limits).read::<Node>()).0,
        ErrorKind::Limit(Limit::Expansion)
    );
}

#[test]
fn many_offsets_to_one_long_string_end() {
    #[derive(Debug, PartialEq, Decode)]
    #[format(little)]
    struct Names<'a>(#[format(count = 10_000, each(pointer = u16, terminator = 0))] Vec<&'a [u8]>);

    let input = [20_000_u16.to_le_bytes().repeat(10_000), vec![b'x'; 100_000], vec![0]].concat();
    assert_eq!(fault(Names::decode(&input)).0, ErrorKind::Limit(Limit::Expansion));
}

#[test]
fn items_of_no_width_end() {
    #[derive(Debug, PartialEq, Decode)]
    #[format(little)]
    struct Nothings<'a>(#[format(count_prefix = u64)] Seq<'a, [u8; 0]>, #[format(rest)] Vec<()>);

    assert_eq!(fault(Nothings::decode(&[0xff; 8])).0, ErrorKind::Limit(Limit::Expansion));
    assert_eq!(fault(Nothings::decode(&[0; 9])).0, ErrorKind::Limit(Limit::Expansion));
}

#[test]
fn small_items_that_are_large_in_memory_meet_the_allocation_limit() {
    #[derive(Debug, PartialEq, Decode)]
    struct Roomy(u8, #[format(skip = [0; 1 << 12])] [u8; 1 << 12]);

    let mut limits = Limits::DEFAULT;
    limits.allocation = 1 << 20;
    assert_eq!(
        fault(Reader::new(&[0; 1000]).with_limits(limits).read::<Vec<Roomy>>()).0,
        ErrorKind::Limit(Limit::Allocation)
    );
}

#[test]
fn a_list_that_is_too_large_says_what_to_use() {
    let mut limits = formats::Limits::default();
    limits.allocation = 8;
    let error = formats::Reader::new(&[1; 99]).with_limits(limits).read::<Vec<bool>>().unwrap_err();
    assert!(error.to_string().contains("`Seq` or `decode_each`"), "{error}");
}
