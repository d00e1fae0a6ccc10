//! tokio-util, over pipes in memory.

use std::io;
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use formats::integrations::Codec;
use formats::{Decode, Encode, ErrorKind, Limit, Limits};
use futures_util::{SinkExt, StreamExt, future::join};
use tokio::io::{AsyncReadExt, duplex};
use tokio_util::codec::{Decoder, Encoder, Framed, FramedRead};

#[derive(Clone, Debug, PartialEq, Decode, Encode)]
#[format(big, tag_type = u8)]
enum Message {
    Ping,
    Data(#[format(len_prefix = u32)] Bytes),
    Names(#[format(terminator = b';', each(terminator = 0))] Vec<String>),
}

fn messages() -> Vec<Message> {
    let names = Message::Names(vec!["name".into(); 80]);
    vec![Message::Ping, Message::Data("hello".into()), names, Message::Ping]
}

fn run<T>(work: impl Future<Output = T>) -> T {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
    runtime
        .block_on(async { tokio::time::timeout(Duration::from_secs(60), work).await })
        .expect("it hangs")
}

fn cause(error: io::Error) -> formats::Error {
    error.downcast().unwrap()
}

#[test]
fn records_may_be_split_at_any_byte() {
    let bytes = messages().encode().unwrap();
    run(async {
        for split in 0..=bytes.len() {
            let pieces = AsyncReadExt::chain(&bytes[..split], &bytes[split..]);
            let read = FramedRead::new(pieces, Codec::<Message>::new()).map(Result::unwrap);
            assert_eq!(read.collect::<Vec<_>>().await, messages(), "split at {split}");
        }
    });
}

#[test]
fn a_request_gets_its_answer_a_byte_at_a_time_with_the_pipe_still_open() {
    let (near, far) = duplex(1);
    let server = async {
        let mut framed = Framed::new(far, Codec::<Message>::new());
        while let Some(request) = framed.next().await {
            framed.send(request.unwrap()).await.unwrap();
        }
    };
    let client = async {
        let mut framed = Framed::new(near, Codec::<Message>::new());
        for message in messages() {
            framed.send(&message).await.unwrap();
            assert_eq!(framed.next().await.unwrap().unwrap(), message);
        }
    };
    run(join(server, client));
}

#[test]
fn damage_a_cut_and_a_record_past_the_limit_are_errors_with_their_offset() {
    let mut limits = Limits::default();
    limits.allocation = 64;
    let endless = [&b"\0\0\x01\xff\0\0\0"[..], &[0; 100]].concat();
    for (bytes, kind, offset) in [
        (&b"\0\0\x09"[..], ErrorKind::UnknownTag, 2),
        (b"\0\0\x01\0\0\0\x02a", ErrorKind::Incomplete { needed: 1 }, 7),
        (&endless, ErrorKind::Limit(Limit::Allocation), 2),
    ] {
        let read = FramedRead::new(bytes, Codec::<Message>::new().with_limits(limits));
        let mut results = run(read.take(3).collect::<Vec<_>>());
        let error = cause(results.pop().unwrap().unwrap_err());
        assert_eq!((results.len(), error.kind(), error.offset()), (2, kind, offset));
    }
}

#[test]
fn each_direction_has_its_own_context() {
    #[derive(Debug, PartialEq)]
    struct Delta(u8);

    impl<'a> Decode<'a, u8> for Delta {
        fn read(
            reader: &mut formats::Reader<'a, impl formats::Mode>,
            last: &mut u8,
        ) -> formats::Result<Self> {
            *last += reader.read::<u8>()?;
            reader.read::<u8>().map(|_| Self(*last))
        }
    }

    impl Encode<u8> for Delta {
        fn write(
            &self,
            writer: &mut formats::Writer<'_, impl formats::Sink>,
            last: &mut u8,
        ) -> formats::Result<()> {
            writer.write(&[self.0 - std::mem::replace(last, self.0), 0])
        }
    }

    let (mut codec, mut sent) = (Codec::<Delta, u8>::with_context(10), BytesMut::new());
    codec.encode(Delta(11), &mut sent).unwrap();
    codec.encode(Delta(13), &mut sent).unwrap();
    assert_eq!(sent[..], [1, 0, 2, 0]);
    let mut arrived = BytesMut::new();
    let mut arrive = |byte| {
        arrived.extend([byte]);
        codec.decode(&mut arrived).unwrap()
    };
    assert_eq!([1, 0, 2, 0].map(&mut arrive), [None, Some(Delta(11)), None, Some(Delta(13))]);
}
