//! `hydra list`.

use crate::args::List;
use crate::files::{Destination, Source, printable};
use crate::pack_input::pack_file;
use anyhow::{Context, Result};
use hydra::pack::{Entry, Kind, Reader};
use serde_json::Value;
use std::io::{self, BufWriter, Write};

pub fn run(args: &List) -> Result<()> {
    let source = Source::named(&args.pack);
    list(&source, args.json).with_context(|| source.to_string())
}

fn list(source: &Source, json: bool) -> Result<()> {
    let input = source.open_compressed()?;
    let mut pack = Reader::new(pack_file(&input)?)?;
    let mut out = BufWriter::new(Destination::Stdout.open(Some(&input), false)?);
    if json {
        let mut comma = "";
        write!(out, "{{\n  \"entries\": [")?;
        let listed = pack.for_each(|name, entry| as_json(std::mem::replace(&mut comma, ","), name, entry, &mut out));
        let error = listed.as_ref().err().map(|error| format!(",\n  \"error\": {}", Value::from(error.to_string())));
        writeln!(out, "\n  ]{}\n}}", error.unwrap_or_default())?;
        listed?;
    } else {
        pack.for_each(|name, entry| as_text(name, entry, &mut out))?;
    }
    Ok(out.flush()?)
}

fn as_text(name: &str, entry: Entry, out: &mut impl Write) -> io::Result<()> {
    let (mark, end) = match entry.kind() {
        Kind::Folder => ('d', "/"),
        Kind::Executable => ('x', ""),
        _ => ('-', ""),
    };
    writeln!(out, "{mark} {:>12} {}{end}", entry.size(), printable(name))
}

/// Written by hand, since a million maps would take most of the time.
fn as_json(comma: &str, name: &str, entry: Entry, out: &mut impl Write) -> io::Result<()> {
    let (kind, stored) = (if entry.kind() == Kind::Folder { "folder" } else { "file" }, entry.compressed_range());
    write!(out, "{comma}\n    {{\"name\":{},\"kind\":\"{kind}\",\"size\":{},", Value::from(name), entry.size())?;
    write!(out, "\"executable\":{},\"group_offset\":{},", entry.kind() == Kind::Executable, stored.start)?;
    write!(out, "\"group_compressed_bytes\":{},\"group_raw_bytes\":{}}}", stored.end - stored.start, entry.group_len())
}
