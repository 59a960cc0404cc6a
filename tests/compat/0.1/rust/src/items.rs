//! Every public item, with its signature and its traits. The compiler does most of this check.

use hydra::{BlockInfo, Chunk, Decoder, Decompressor, Error, Info, Machine, Result, SeekableDecoder};
use std::fmt::{Debug, Display};
use std::fs::File;
use std::io::{self, BufRead, Read, Seek};
use std::ops::{AddAssign, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};

macro_rules! implements {
    ($($type:ty),+: $($bounds:tt)+) => {{
        fn holds<T: $($bounds)+>() {}
        $(holds::<$type>();)+
    }};
}

pub fn check() {
    decoding_functions();
    decoding_traits();
    #[cfg(feature = "has-encoder")]
    encoding();

    const LIMIT: usize = hydra::DEFAULT_OUTPUT_LIMIT;
    const BUILT_IN: Machine = Machine::built_in();
    assert_eq!(LIMIT, 1 << 30);
    assert_eq!(BUILT_IN, Machine::default());
}

fn decoding_functions() {
    let _: fn(&[u8]) -> Result<Vec<u8>> = |packed| hydra::decompress(packed);
    let _: fn(&[u8], usize) -> Result<Vec<u8>> = |packed, limit| hydra::decompress_with_limit(packed, limit);
    let _: fn(&[u8], &mut [u8], usize) -> Result<usize> = |from, to, count| hydra::decompress_parallel(from, to, count);
    let _: fn(&[u8]) -> Result<u64> = |packed| hydra::decompressed_size(packed);
    let _: fn(&[u8]) -> Result<Vec<Chunk>> = |packed| hydra::chunks(packed);
    let _: fn(&[u8]) -> Result<Info> = |packed| hydra::inspect(packed);
    let _: fn(File, &Machine, fn(&BlockInfo) -> io::Result<()>) -> Result<Info> = hydra::inspect_reader;

    let _: fn() -> Decompressor = Decompressor::new;
    let _: fn(&mut Decompressor, &[u8], &mut [u8]) -> Result<usize> = Decompressor::decompress_into;
    let _: fn(&mut Decompressor, &Chunk, &[u8], &mut [u8]) -> Result<()> = Decompressor::decompress_chunk;

    // These readers need not be `Send` or `Debug`, and those in `decoding` borrow.
    type Stream = Decoder<Box<dyn Read>>;
    let _: fn(Box<dyn Read>) -> Stream = Decoder::new;
    let _: fn(Stream, usize) -> Stream = Decoder::threads;
    let _: fn(Stream) -> Box<dyn Read> = Decoder::into_inner;
    let _: fn(Decoder<File>) -> Result<u64> = Decoder::verify;
    implements!(Stream: Read + BufRead + Debug);

    trait Source: Read + Seek {}
    type Seekable = SeekableDecoder<Box<dyn Source>>;
    let _: fn(Box<dyn Source>) -> Result<Seekable> = SeekableDecoder::new;
    let _: fn(&Seekable) -> u64 = SeekableDecoder::decompressed_size;
    let _: fn(&Seekable) -> &[Chunk] = SeekableDecoder::chunks;
    let _: fn(Seekable) -> Box<dyn Source> = SeekableDecoder::into_inner;
    implements!(Seekable: Read + BufRead + Seek + Debug);

    let _: [fn(&Chunk) -> Range<u64>; 2] = [Chunk::raw_range, Chunk::compressed_range];
    let _: [fn(&Chunk) -> usize; 2] = [Chunk::raw_len, Chunk::compressed_len];
    let _: [fn(&Info) -> u64; 4] = [Info::raw_bytes, Info::compressed_bytes, Info::modeled_cycles, Info::modeled_speed];
    let _: [fn(&Info) -> u64; 3] = [Info::frames, Info::chunks, Info::blocks];
    // The iterator outlives its `Info`.
    let _: fn(Info) -> Box<dyn Iterator<Item = (&'static str, u64)> + Send + Sync> = |info| Box::new(info.codecs());
    let _: fn(BlockInfo) -> ([u64; 6], &'static str, String) = |block| {
        let BlockInfo { chunk, raw_offset, raw_bytes, compressed_offset, compressed_bytes, modeled_cycles, .. } = block;
        ([chunk, raw_offset, raw_bytes, compressed_offset, compressed_bytes, modeled_cycles], block.codec, block.filter)
    };

    let _: fn(Result<u8>) -> std::result::Result<u8, Error> = |result| result;
    let _: fn(Result<u8, String>) -> std::result::Result<u8, String> = |result| result;
}

fn decoding_traits() {
    implements!(Chunk, Info, BlockInfo, Machine: Clone + Debug + Eq + 'static);
    implements!(Chunk, Info, BlockInfo, Machine: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
    implements!(Chunk: Copy);
    implements!(Info: Default + for<'a> AddAssign<&'a Info>);
    implements!(Machine: Default + Display);
    implements!(Error: std::error::Error + From<io::Error> + Into<io::Error> + Send + Sync + Unpin + 'static);
    implements!(Decompressor: Default + Debug);
    implements!(Decompressor, Decoder<File>, SeekableDecoder<File>: Send + Unpin + 'static);
}

#[cfg(feature = "has-encoder")]
fn encoding() {
    use hydra::{Budget, CodecSet, Compressor, Encoder, FilterSet, Options, Target};
    use std::hash::Hash;
    use std::io::Write;
    use std::ops::ControlFlow;
    use std::str::FromStr;

    let _: fn(&[u8], &Options) -> Result<Vec<u8>> = |raw, options| hydra::compress(raw, options);
    let _: fn(usize, &Options) -> usize = hydra::compress_bound;
    let _: fn(u64) -> u32 = hydra::sstb_for_disk_speed;

    let _: fn(Options, u32) -> Options = Options::sstb;
    let _: fn(Options, u8) -> Options = Options::level;
    let _: [fn(Options, usize) -> Options; 2] = [Options::threads, Options::chunk_size];
    let _: fn(Options, CodecSet) -> Options = Options::codecs;
    let _: fn(Options, FilterSet) -> Options = Options::filters;
    let _: fn(Options, Machine) -> Options = Options::machine;
    let _: fn(Options, fn(u64) -> ControlFlow<()>) -> Options = Options::progress;
    let _: fn(&Options) -> Result<()> = Options::validate;

    let _: fn(&Options) -> Result<Compressor> = Compressor::new;
    let _: fn(&mut Compressor, &[u8]) -> Result<Vec<u8>> = Compressor::compress;
    let _: fn(&mut Compressor, &[u8], &mut [u8]) -> Result<usize> = Compressor::compress_into;

    type Sink = Box<dyn Write>;
    let _: fn(Sink, &Options) -> Result<Encoder<Sink>> = Encoder::new;
    let _: fn(&mut Encoder<Sink>) -> Result<()> = Encoder::end_chunk;
    let _: fn(Encoder<Sink>) -> Result<Sink> = Encoder::finish;
    let _: fn(Encoder<Sink>) -> Result<(Sink, Info)> = Encoder::finish_with_info;
    let _: fn(&Encoder<Sink>) -> &Sink = Encoder::get_ref;
    implements!(Encoder<Sink>: Write + Debug);

    type Names = Box<dyn Iterator<Item = &'static str> + Send + Sync>;
    let _: [fn() -> CodecSet; 2] = [CodecSet::all, CodecSet::native];
    let _: [fn() -> FilterSet; 2] = [FilterSet::all, FilterSet::none];
    let _: fn(CodecSet) -> Names = |set| Box::new(set.names());
    let _: fn(FilterSet) -> Names = |set| Box::new(set.names());

    let _: [fn(u64) -> Target; 2] = [Target::Speed, Target::Size];
    let _: fn(Budget) -> (u32, Info, Vec<u64>) = |Budget { sstb, info, frame_ends, .. }| (sstb, info, frame_ends);

    implements!(CodecSet, FilterSet, Target, Budget: Clone + Debug + Eq + 'static);
    implements!(CodecSet, FilterSet, Target, Budget: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
    implements!(CodecSet, FilterSet: Copy + Default + Hash);
    implements!(CodecSet, FilterSet, Machine: FromStr<Err = Error>);
    implements!(Target: Copy);
    implements!(Options: Clone + Debug + Default + Send + Sync + Unpin + 'static);
    implements!(Compressor, Encoder<File>: Debug + Send + Unpin + 'static);
}
