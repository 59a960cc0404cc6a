//! Each failure keeps its variant, its fields and its `io::ErrorKind`. The words of a message may change.

use crate::Fixtures;
use hydra::{Decoder, Decompressor, Error, SeekableDecoder};
use std::io::{self, Cursor, ErrorKind, Read};
use std::ops::RangeInclusive;

pub fn check(fixtures: &Fixtures) {
    bad_streams(fixtures);
    short_outputs(&fixtures.valid("frame-example"));
    failing_readers(&fixtures.valid("frame-example"));
    // The variants that a program can make itself.
    for error in [Error::InvalidOption(String::from("no such thing")), Error::OutOfMemory, Error::Cancelled] {
        let name = variant(&error);
        assert_eq!(variant(&Error::from(io::Error::from(error))), name);
    }
}

/// Names the variant, and the type of each of its fields.
fn variant(error: &Error) -> &'static str {
    fn named<Fields>(name: &'static str, _: Fields) -> &'static str {
        name
    }
    assert!(!error.to_string().is_empty());
    match error {
        Error::Io(cause) => named::<&io::Error>("io", cause),
        Error::InvalidOption(message) => named::<&String>("option", message),
        Error::NotHydra { offset, looks_like, .. } => {
            named::<(u64, Option<&'static str>)>("not hydra", (*offset, *looks_like))
        }
        Error::Truncated { offset, .. } => named::<u64>("truncated", *offset),
        Error::Corrupt { offset, cause, .. } => named::<(u64, &'static str)>("corrupt", (*offset, *cause)),
        Error::Checksum { offset, .. } => named::<u64>("checksum", *offset),
        Error::Unsupported { offset, what, id, .. } => {
            named::<(u64, &'static str, u8)>("unsupported", (*offset, *what, *id))
        }
        Error::MissingCodec { offset, feature, .. } => named::<(u64, &'static str)>("missing", (*offset, *feature)),
        Error::OutputTooLarge { size, limit, .. } => named::<(u64, usize)>("too large", (*size, *limit)),
        Error::OutOfMemory => "memory",
        Error::Cancelled => "cancelled",
        Error::TargetOutOfReach { sizes, speeds, .. } => named::<[&RangeInclusive<u64>; 2]>("reach", [sizes, speeds]),
        _ => "another",
    }
}

fn bad_streams(fixtures: &Fixtures) {
    let cases = [
        ("stream-empty", "truncated", ErrorKind::UnexpectedEof),
        ("stream-cut", "truncated", ErrorKind::UnexpectedEof),
        ("stream-magic", "not hydra", ErrorKind::InvalidData),
        ("stream-junk", "not hydra", ErrorKind::InvalidData),
        ("chunk-checksum", "checksum", ErrorKind::InvalidData),
        ("chunk-too-long", "corrupt", ErrorKind::InvalidData),
        ("frame-version", "unsupported", ErrorKind::Unsupported),
        ("block-codec", "unsupported", ErrorKind::Unsupported),
    ];
    let (good, mut decompressor, mut out) = (fixtures.valid("frame-example"), Decompressor::new(), [0; 1000]);
    for (name, expected, kind) in cases {
        let packed = fixtures.invalid(name);
        assert_eq!(variant(&hydra::decompress(&packed).unwrap_err()), expected, "{name}");
        assert_eq!(variant(&hydra::inspect(&packed).unwrap_err()), expected, "{name}");
        assert_eq!(variant(&Decoder::new(&packed[..]).verify().unwrap_err()), expected, "{name}");

        let mut decoder = Decoder::new(&packed[..]);
        let wrapped = decoder.read_to_end(&mut Vec::new()).unwrap_err();
        assert_eq!((wrapped.kind(), variant(&Error::from(wrapped))), (kind, expected), "{name}");
        assert!(decoder.read(&mut out).is_err(), "{name}: a failed decoder stays so");

        assert_eq!(variant(&decompressor.decompress_into(&packed, &mut out).unwrap_err()), expected, "{name}");
        assert_eq!(decompressor.decompress_into(&good, &mut out).unwrap(), 7, "{name}: a context stays usable");
    }

    let error = |packed: &[u8]| hydra::decompress(packed).unwrap_err();
    let gzip = b"\x1f\x8b\x08\0\0\0\0\0\0\x03";
    assert!(matches!(error(gzip), Error::NotHydra { offset: 0, looks_like: Some("gzip"), .. }));
    let junk = [&good[..], b"junk after it"].concat();
    assert!(matches!(error(&junk), Error::NotHydra { offset, .. } if offset == good.len() as u64));
    assert!(matches!(error(&good[..9]), Error::Truncated { offset: 9, .. }));
    assert!(matches!(error(&fixtures.invalid("block-codec")), Error::Unsupported { what: "codec", id: 63, .. }));
    assert!(SeekableDecoder::new(Cursor::new(gzip)).is_err());
}

fn short_outputs(seven_bytes: &[u8]) {
    let errors = [
        hydra::decompress_with_limit(seven_bytes, 6).unwrap_err(),
        hydra::decompress_parallel(seven_bytes, &mut [0; 6], 2).unwrap_err(),
        Decompressor::new().decompress_into(seven_bytes, &mut [0; 6]).unwrap_err(),
    ];
    for error in errors {
        assert!(matches!(error, Error::OutputTooLarge { size: 7, limit: 6, .. }), "{error}");
    }
}

fn failing_readers(packed: &[u8]) {
    struct Denied;
    impl Read for Denied {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(ErrorKind::PermissionDenied.into())
        }
    }
    let error = Decoder::new(packed[..9].chain(Denied)).read_to_end(&mut Vec::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::PermissionDenied);
    assert!(matches!(Error::from(error), Error::Io(cause) if cause.kind() == ErrorKind::PermissionDenied));
}
