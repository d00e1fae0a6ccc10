//! The forms that values have in JSON, and what is refused.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::CStr;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::net::Ipv4Addr;
use std::num::NonZero;
use std::time::Duration;

use formats::json::{self, Arena, Deserializer, Input, Output, Parser, Serializer, View};
use formats::{Decode, Encode, Json, Limit, Limits, Seq};

/// Checks that `value` and `text` stand for each other.
#[track_caller]
fn assert_form<T: Json<'static> + PartialEq + Debug>(value: T, text: &str) {
    assert_eq!(json::to_string(&value).unwrap(), text);
    assert_eq!(read::<T>(text).unwrap(), value);
}

fn read<T: Json<'static>>(text: &str) -> Result<T, json::Error> {
    json::from_str(text, Box::leak(Box::default()))
}

/// The message for `text`, without its line and column.
#[track_caller]
fn refusal<T: Json<'static> + Debug>(text: &str) -> String {
    let message = read::<T>(text).unwrap_err().to_string();
    message.split(" at line ").next().unwrap().into()
}

#[test]
fn integers_that_would_be_rounded_are_strings() {
    assert_form((1_u64 << 53) - 1, "9007199254740991");
    assert_form(1_u64 << 53, r#""9007199254740992""#);
    assert_form(-(1_i64 << 53), r#""-9007199254740992""#);
    assert_form(i128::MIN, &format!("\"{}\"", i128::MIN));
    assert_form(u128::MAX, &format!("\"{}\"", u128::MAX));
    assert_eq!(
        read::<(u8, i8, u64)>(r#"["0xFF", "-0x80", 18446744073709551615]"#).unwrap(),
        (255, -128, u64::MAX)
    );
    assert_eq!(refusal::<u8>("256"), "256 does not fit `u8`");
    assert_eq!(refusal::<u128>(r#""-1""#), "`-1` does not fit `u128`");
    assert!(refusal::<i128>(&format!("\"{}\"", u128::MAX)).ends_with("does not fit `i128`"));
    assert!(refusal::<u64>("18446744073709552000").contains("in a string if it is large"));
    assert_eq!(refusal::<NonZero<u8>>("0"), "it cannot be zero");
}

#[test]
fn floats_keep_every_bit() {
    assert_form((0.1_f32, -0.0_f64, f32::NEG_INFINITY), r#"[0.1,-0.0,"-inf"]"#);
    assert_eq!(
        json::to_string(&(f32::NAN, f32::from_bits(0xffc0_0001))).unwrap(),
        r#"["NaN","NaN:0xffc00001"]"#
    );
    let mut rng = fastrand::Rng::with_seed(1);
    // The shortest digits of the first are rounded twice on their way through an `f64`.
    let hard = [7.038531e-26_f32.to_bits(), 1 << 31, 0x7f80_0001, 1];
    for narrow in hard.into_iter().chain((0..5000).map(|_| rng.u32(..))) {
        let wide = u64::from(narrow).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let text = json::to_string(&(f32::from_bits(narrow), f64::from_bits(wide))).unwrap();
        let (one, other) = read::<(f32, f64)>(&text).unwrap();
        assert_eq!((one.to_bits(), other.to_bits()), (narrow, wide), "{text}");
    }
    assert_eq!(refusal::<f32>("1e300"), "1e300 does not fit `f32`");
    assert!(read::<f32>(r#""NaN:0x1""#).is_err());
}

#[test]
fn standard_types() {
    type Bytes =
        (&'static [u8], [u8; 1], &'static [u8; 1], Vec<u8>, Cow<'static, [u8]>, Seq<'static, u8>);
    assert_form::<Bytes>(
        (b"\x01", [2], &[3], vec![4], vec![5].into(), vec![6].into()),
        r#"["01","02","03","04","05","06"]"#,
    );
    assert_form(("a\"\n", 'é', Ipv4Addr::LOCALHOST), r#"["a\"\n","é","127.0.0.1"]"#);
    assert_form::<(&CStr, &CStr)>((c"ls", c"\xff"), r#"["ls",{"hex":"ff"}]"#);
    assert_form([None, Some(None), Some(Some(1_u8))], "[null,[null],[1]]");
    assert_form([None, Some(())], "[null,[]]");
    assert_form(BTreeMap::from([(1_u8, true)]), "[[1,true]]");
    assert_eq!(read::<Vec<u8>>(r#"" CA fe ""#).unwrap(), [0xca, 0xfe]);
    assert_eq!(
        refusal::<Vec<u8>>(r#"" 01 2é""#),
        "expected hexadecimal bytes, but byte 1 is not two digits: `2é`"
    );
    assert_eq!(refusal::<[u8; 2]>(r#""01""#), "expected 2 bytes, found 1");
    assert_eq!(refusal::<BTreeSet<u16>>("[1, 1]"), "a key is repeated");
    assert_eq!(refusal::<(u8, u8)>("[1]"), "[1]: missing item");
    assert_eq!(refusal::<(u8, u8)>("[1, 2, 3]"), "expected 2 items, found more");
}

#[derive(Clone, Debug, PartialEq, Decode, Encode, Json)]
#[format(tag_type = u8, big)]
enum Shape<'a, T> {
    #[format(tag = 0)]
    Empty,
    #[format(tag = 1)]
    XYPoint(T, T),
    #[format(tag = 2)]
    Group {
        #[format(len_prefix = u8)]
        r#type: &'a str,
        #[format(count_prefix = u8)]
        parts: Vec<Self>,
        #[format(count_prefix = u8)]
        weights: Seq<'a, u16>,
        unit: PhantomData<T>,
    },
    #[format(other)]
    Unknown(u8),
}

type Figure = Shape<'static, u16>;

#[test]
fn generic_recursive_enums() {
    #[derive(Decode, Encode, Json)]
    struct Lazy<'a, T>(#[format(rest)] Seq<'a, T>);

    assert_eq!(json::to_string(&Lazy::<bool>::decode(&[1]).unwrap()).unwrap(), "[true]");
    let parts = vec![Figure::Empty, Figure::XYPoint(1, 2), Figure::Unknown(9)];
    assert_form(
        Figure::Group { r#type: "g", parts, weights: vec![3].into(), unit: PhantomData },
        r#"{"group":{"type":"g","parts":["empty",{"xy_point":[1,2]},{"unknown":9}],"weights":[3]}}"#,
    );
}

#[test]
fn a_wrong_key_is_named_with_its_path() {
    let inside =
        |part| refusal::<Figure>(&format!(r#"{{"group": {{"parts": ["empty", {part}]}}}}"#));
    for (part, message) in [
        (
            r#"{"group": {"tpye": 1}}"#,
            ".group: unknown key `tpye`, expected one of `type`, `parts`, `weights`",
        ),
        (r#"{"group": {"type": "", "type": ""}}"#, ".group: duplicate key `type`"),
        (r#"{"group": {"type": "", "parts": []}}"#, ".group: missing key `weights`"),
        (
            r#""\u001b[2J""#,
            r": unknown variant `\u{1b}[2J`, expected one of `empty`, `xy_point`, `group`, `unknown`",
        ),
        (r#""unknown""#, r#": write {"unknown": ...}: it has fields"#),
        (r#"{"empty": {}}"#, r#": write "empty" alone: it has no fields"#),
        (r#"{"unknown": 3, "empty": 1}"#, ": unknown key `empty` beside the variant `unknown`"),
        (r#"{"xy_point": [1, 65536]}"#, ".xy_point[1]: 65536 does not fit `u16`"),
    ] {
        assert_eq!(inside(part), format!("group.parts[1]{message}"));
    }
    assert_eq!(refusal::<Figure>(r#""empty" 1"#), "trailing characters");
    assert_eq!(read::<Figure>("\u{feff}\"empty\"\r\n").unwrap(), Figure::Empty);
}

#[test]
fn whatever_is_read_has_a_form_and_deeper_text_is_refused() {
    let nested = |depth| [b"\x02\0\x01".repeat(depth), vec![0; depth + 1]].concat();
    let deepest =
        (1..).map(nested).take_while(|bytes| Shape::<u16>::decode(bytes).is_ok()).last().unwrap();
    assert!(deepest.len() > 4 * 120, "{}", deepest.len());
    json::assert_round_trip(&Shape::<u16>::decode(&deepest).unwrap(), &Arena::new(), ());
    let error = read::<Figure>(&r#"{"group":{"parts":["#.repeat(100_000)).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Depth));
    assert!(error.to_string().len() < 400, "{error}");
}

#[test]
fn short_text_cannot_stand_for_much_memory() {
    let mut limits = Limits::default();
    limits.allocation = 1 << 16;
    let text = format!("[{}null]", "null,".repeat(100));
    let error = Parser::new(&Arena::new())
        .with_limits(limits)
        .parse::<Vec<Option<[u8; 4096]>>>(&text)
        .unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Allocation));
}

/// A tree that is made as it is shown, as one behind offsets is.
struct Endless(Option<u32>);

impl<'a> Json<'a> for Endless {
    fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
        match self.0 {
            Some(0) => out.write(&()),
            Some(u32::MAX) => Err(out.error("the target is damaged")),
            height => out.write_all([0, 1].map(|_| Self(height.map(|height| height - 1)))),
        }
    }

    fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
        input.read().map(Self)
    }
}

#[test]
fn writing_is_bounded_and_may_fail() {
    assert_eq!(json::to_string(&Endless(None)).unwrap_err().limit(), Some(Limit::Depth));
    let mut limits = Limits::default();
    limits.expansion = 1;
    let error = serde_json::to_writer(
        std::io::sink(),
        &View::new(&Endless(Some(60))).with_limits(limits, 0),
    );
    assert!(error.unwrap_err().to_string().ends_with("the expansion limit"));
    let damaged = [Endless(Some(0)), Endless(Some(u32::MAX))];
    assert_eq!(json::to_string(&damaged).unwrap_err().to_string(), "[1]: the target is damaged");
    assert_eq!(
        serde_json::to_string(&View::new(&damaged)).unwrap_err().to_string(),
        "[1]: the target is damaged"
    );
    assert!(serde_json::to_writer(&mut [0; 2][..], &View::new(&damaged)).unwrap_err().is_io());
}

#[test]
fn conversions() {
    fn seconds(count: u8) -> Duration {
        Duration::from_secs(count.into())
    }

    #[derive(Debug, PartialEq, Decode, Encode, Json)]
    #[format(via(u8, read = |count| Wait(seconds(count)), write = |it| u8::try_from(it.0.as_secs())), json(via))]
    struct Wait(Duration);

    #[derive(Debug, PartialEq, Decode, Encode, Json)]
    #[format(via(u8, read = |raw| Half(f32::from(raw) / 2.0), write = |it| (it.0 * 2.0) as u8))]
    struct Half(f32);

    #[derive(Debug, PartialEq, Decode, Encode, Json)]
    struct Timers {
        wait: Wait,
        half: Half,
        #[format(via(u8, read = seconds, write = |time| u8::try_from(time.as_secs())))]
        plain: Duration,
        #[format(marker = b'?', via(u8, read = seconds, write = |time| u8::try_from(time.as_secs())))]
        maybe: Option<Duration>,
        #[format(count_prefix = u8, each(via(u8, read = seconds, write = |time| u8::try_from(time.as_secs()))))]
        several: Vec<Duration>,
        #[format(via(u8, read = |raw| raw + 1, write = |value| value - 1))]
        own: u8,
        #[format(json(via(String, read = |text| text.parse(), write = |n| n.to_string())))]
        stated: u8,
    }

    let text = r#"{"wait":1,"half":1.5,"plain":2,"maybe":3,"several":"04","own":6,"stated":"7"}"#;
    assert_form(Timers::decode(b"\x01\x03\x02?\x03\x01\x04\x05\x07").unwrap(), text);
    assert_eq!(
        refusal::<Timers>(r#"{"stated": "x"}"#),
        "stated: the value cannot be converted: invalid digit found in string"
    );
    assert!(json::to_string(&Wait(Duration::MAX)).is_err());
}

#[test]
fn options() {
    #[derive(Clone, Debug, PartialEq, Json)]
    struct Inner(#[format(json(hex))] Vec<i16>, #[format(json(number))] u64);

    #[derive(Clone, Debug, PartialEq, Json)]
    struct Named<'a> {
        #[format(json(text, name = "title"))]
        name: &'a [u8],
        #[format(json(optional))]
        inner: Option<Inner>,
        #[format(json(skip))]
        cache: Duration,
    }

    #[derive(Debug, PartialEq, Json)]
    enum Outer<'a> {
        #[format(json(flatten))]
        Known(Shape<'a, u16>),
        #[format(json(name = "NEW"))]
        New {
            id: u8,
            #[format(json(flatten))]
            named: Named<'a>,
        },
    }

    let new =
        |name, inner| Outer::New { id: 1, named: Named { name, inner, cache: Duration::ZERO } };
    assert_form(new(b"a", None), r#"{"NEW":{"id":1,"title":"a"}}"#);
    assert_form(
        new(b"\xff", Some(Inner(vec![-16], u64::MAX))),
        r#"{"NEW":{"id":1,"title":{"hex":"ff"},"inner":[["-0x10"],18446744073709551615]}}"#,
    );
    assert_form(
        [Outer::Known(Shape::Empty), Outer::Known(Shape::Unknown(7))],
        r#"["empty",{"unknown":7}]"#,
    );
    assert_eq!(
        refusal::<Outer>(r#"{"NEW": {"x": 1}}"#),
        "NEW: unknown key `x`, expected one of `title`, `inner`, `id`"
    );
    assert_eq!(
        refusal::<Inner>(r#"[["10"], 0]"#),
        r#"[0][0]: expected an integer such as "0x1f", found `10`"#
    );
}

#[test]
fn packed_and_empty_types() {
    #[derive(Clone, Copy, Debug, PartialEq, Decode, Encode, Json)]
    #[format(big)]
    #[repr(C, packed)]
    struct Packed(u8, u32);

    #[derive(Debug, PartialEq, Json)]
    struct Unit;

    #[derive(Debug, PartialEq, Json)]
    enum Never {}

    #[derive(Debug, PartialEq, Json)]
    struct Maybe(Option<Never>);

    assert_form((Packed(1, 2), Unit, Some(Maybe(None))), "[[1,2],{},[null]]");
}
