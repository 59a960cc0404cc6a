//! Small files of the formats whose headers the planner reads, and the fuzz target for its readers.

use hydra::Options;
use hydra_samples::Sample;

/// A fuzz input is the start of a chunk, or a `#` and the text of an option.
pub fn fuzz(input: &[u8]) {
    match input {
        [b'#', text @ ..] => crate::text::check(&String::from_utf8_lossy(text)),
        file => check(file, Options::default()),
    }
}

/// `file` must be planned and come back, whatever its headers say.
///
/// Noise follows it, so that a short one can describe long assets.
pub fn check(file: &[u8], options: Options) {
    let raw = [file, &Sample::Skewed.generate(12_000, 1)].concat();
    let options = options.level([2, 4, 6][file.len() % 3]).codecs("raw,lz4".parse().unwrap()).threads(1);
    assert!(hydra::decompress(&hydra::compress(&raw, &options).unwrap()).unwrap() == raw);
}

/// A file of each format, with `len` bytes of content or a little more.
pub fn files(len: usize) -> Vec<Vec<u8>> {
    let sample = |sample: Sample| sample.generate(len, 1);
    vec![
        wav(1, 2, 24, len as u32, &sample(Sample::Stereo24)),
        tar(&[&sample(Sample::Text)]),
        glb(&sample(Sample::Vertices)),
        sample(Sample::Spirv),
        safetensors(&sample(Sample::Bf16)),
        dds(71, 64, 256, &sample(Sample::Bc1)),
        [bmp(64, len as u32 / 192), sample(Sample::Rgb)].concat(),
        sample(Sample::Unwind),
        elf(&sample(Sample::Arm64)),
        pe(&sample(Sample::X86)),
        [
            b"\0asm\x01\0\0\0\x0A",
            &[len as u8 | 0x80, (len >> 7) as u8 | 0x80, (len >> 14) as u8][..],
            &sample(Sample::Text),
        ]
        .concat(),
    ]
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// A WAV file whose header says what the other arguments do, whatever `samples` are.
pub fn wav(tag: u32, channels: u32, bits: u32, len: u32, samples: &[u8]) -> Vec<u8> {
    let frame = channels * bits / 8;
    let format = words(&[16, tag | channels << 16, 48_000, 48_000 * frame, frame | bits << 16]);
    [b"RIFF", &words(&[len.saturating_add(36)])[..], b"WAVEfmt ", &format, b"data", &words(&[len]), samples].concat()
}

/// A DDS file of one picture, whatever `cells` are.
pub fn dds(dxgi: u32, width: u32, height: u32, cells: &[u8]) -> Vec<u8> {
    let mut header = [0; 37];
    header[..5].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124, 0, height, width]);
    (header[20], header[21], header[32]) = (4, u32::from_le_bytes(*b"DX10"), dxgi);
    [&words(&header)[..], cells].concat()
}

/// The header of a BMP file of 24 bits a pixel.
fn bmp(width: u32, height: u32) -> Vec<u8> {
    [b"BM", &words(&[0, 0, 54, 40, width, height, 24 << 16 | 1, 0, 0, 0, 0, 0, 0])[..]].concat()
}

/// A tar file with only the fields that the planner reads.
pub fn tar(members: &[&[u8]]) -> Vec<u8> {
    let mut out = Vec::new();
    for member in members {
        out.extend(
            [&[0; 124], format!("{:011o}", member.len()).as_bytes(), &[0; 122], b"ustar", &[0; 250], member].concat(),
        );
        out.resize(out.len().next_multiple_of(512), 0);
    }
    out
}

/// A GLB file with two attributes in `vertices` of 32 bytes.
pub fn glb(vertices: &[u8]) -> Vec<u8> {
    let (len, count) = (vertices.len() as u32, vertices.len() / 32);
    let accessor =
        |at| format!(r#"{{"bufferView":0,"byteOffset":{at},"componentType":5126,"count":{count},"type":"VEC3"}}"#);
    let views = format!(r#"[{{"name":"a \"[b", "buffer":0,"byteLength":{len},"byteStride":32}}]"#);
    let json = format!(r#"{{"accessors":[{},{}],"bufferViews":{views}}}"#, accessor(0), accessor(12));
    let head = words(&[2, 28 + json.len() as u32 + len, json.len() as u32]);
    [b"glTF", &head[..], b"JSON", json.as_bytes(), &words(&[len]), b"BIN\0", vertices].concat()
}

/// A safetensors file with one tensor of bf16.
pub fn safetensors(weights: &[u8]) -> Vec<u8> {
    let json = format!(r#"{{"__metadata__":{{}},"w":{{"dtype":"BF16","data_offsets":[0,{}]}}}}"#, weights.len());
    [&words(&[json.len() as u32, 0])[..], json.as_bytes(), weights].concat()
}

/// An ELF file with one section of ARM64 code, from offset 128.
pub fn elf(code: &[u8]) -> Vec<u8> {
    let header = [0x464C_457F, 0x1_0102, 0, 0, 183 << 16 | 3, 1, 0, 0, 0, 0, 64, 0, 0, 64, 64 << 16, 1];
    let section = [0, 1, 6, 0, 128, 0, 128, 0, code.len() as u32, 0, 0, 0, 4, 0, 0, 0];
    [&words(&header)[..], &words(&section), code].concat()
}

/// A PE file with one section of x86-64 code, from offset 368.
pub fn pe(code: &[u8]) -> Vec<u8> {
    let mut header = [0; 92];
    (header[0], header[15], header[16], header[17], header[21], header[22]) =
        (0x5A4D, 64, 0x4550, 0x1_8664, 240, 0x20B);
    (header[86], header[87], header[91]) = (code.len() as u32, 368, 0x6000_0020);
    [&words(&header)[..], code].concat()
}
