//! `hydra unpack`.

use crate::args::Unpack;
use crate::console::Console;
use crate::files::{Destination, Input, Source, shown};
use crate::pack_input::{pack_file, total_size};
use crate::settings::DECODING_MEMORY;
use crate::system::Listed;
use crate::units;
use anyhow::{Context, Result, anyhow, ensure};
use hydra::Error;
use hydra::pack::{Reader, UnpackOptions};
use std::any::Any;
use std::fs::File;
use std::io::{BufWriter, ErrorKind, Write};
use std::ops::ControlFlow;
use std::path::{Component, Path};

pub fn run(args: &Unpack, console: &Console) -> Result<()> {
    let source = Source::named(&args.pack);
    unpack(&source, args, console).map_err(advise).with_context(|| source.to_string())
}

fn advise(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref() {
        Some(Error::UnpackLimit { .. }) => anyhow!("{error}; raise it with --max-size"),
        Some(Error::Io(cause)) if cause.kind() == ErrorKind::AlreadyExists => anyhow!("{error}; use -f to replace it"),
        _ => error,
    }
}

fn unpack(source: &Source, args: &Unpack, console: &Console) -> Result<()> {
    let input = source.open_compressed()?;
    let file = pack_file(&input)?;
    let options = args.max_size.into_iter().fold(UnpackOptions::default(), UnpackOptions::limit);
    let (limit, mut pack) = (options.limit_for(file.metadata()?.len()), Reader::new(file)?);
    let mut names = args
        .names
        .iter()
        .map(|path| name_of(path).with_context(|| format!("{}: no pack has such a name", shown(path))))
        .collect::<Result<Vec<_>>>()?;
    names.extend(names.is_empty().then(String::new));
    let target = args.output.as_deref().unwrap_or(Path::new("."));
    if args.stdout || target.as_os_str() == "-" {
        return print(&mut pack, &names, limit, &input);
    }
    if let Some(own) =
        own_name(&args.pack, target).filter(|own| names.iter().any(|name| Path::new(own).starts_with(name)))
    {
        ensure!(pack.find(&own)?.is_none(), "the output ({own}) is the same file as the input");
    }

    let bar = console.bar().clone();
    let options = options.only(&names).overwrite(args.force).threads(args.run.threads(DECODING_MEMORY, console));
    let options = options.on_temporary(|path, create| Ok(Box::new(Listed::create(path, create)?.1) as Box<dyn Any>));
    let options = options.progress(move |bytes| {
        bar.inc(bytes);
        ControlFlow::Continue(())
    });
    console.start_bytes("unpacking", || size_of_all(&mut pack, &names).ok());
    let count = pack.unpack(target, &options)?;
    console.conclude(format_args!("{} unpacked", units::entries(count)), args.run.verbose);
    Ok(())
}

/// The name that `path` has in a pack. `./maps/` is `maps`, and `.` is all.
fn name_of(path: &Path) -> Option<String> {
    let parts = path.components().filter(|&part| part != Component::CurDir).map(|part| match part {
        Component::Normal(part) => part.to_str(),
        _ => None,
    });
    Some(parts.collect::<Option<Vec<_>>>()?.join("/")).filter(|_| !path.as_os_str().is_empty())
}

/// The name of the entry that would take the place of `pack` itself.
fn own_name(pack: &Path, target: &Path) -> Option<String> {
    name_of(pack.canonicalize().ok()?.strip_prefix(target.canonicalize().ok()?).ok()?)
}

fn size_of_all(pack: &mut Reader<File>, names: &[String]) -> Result<u64> {
    names.iter().try_fold(0u64, |size, name| Ok(size.saturating_add(total_size(pack, name)?)))
}

/// Writes the files one after another, in the order of `names`.
fn print(pack: &mut Reader<File>, names: &[String], limit: u64, input: &Input) -> Result<()> {
    ensure!(
        size_of_all(pack, names)? <= limit,
        "the files take more than the limit of {limit} bytes; raise it with --max-size"
    );
    let mut out = BufWriter::new(Destination::Stdout.open(Some(input), false)?);
    for name in names {
        let mut entries = Vec::new();
        pack.for_each_in(name, |_, entry| {
            entries.extend(Some(entry).filter(|entry| entry.size() > 0));
            Ok(())
        })?;
        entries.iter().try_for_each(|entry| pack.copy_to(entry, &mut out))?;
    }
    Ok(out.flush()?)
}
