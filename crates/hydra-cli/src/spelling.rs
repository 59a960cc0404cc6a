//! Rewrites what users of gzip, xz and zstd type into what the parser knows.
//!
//! `-9k` becomes `--level=9 -k`, and `-T0 c a` becomes `c -T0 a`.

use clap::error::{ContextKind, ContextValue};
use clap::{Arg, Command};
use clap_lex::{ArgCursor, RawArgs, ShortFlags};
use std::ffi::{OsStr, OsString};

/// The options that say what to do. Any other may come before a command that has no use for it, as from an alias.
const NEVER_DROPPED: [&str; 6] = ["compress", "decompress", "test", "output", "output_dir", "range"];

pub fn normalise(hydra: &Command, arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let raw = RawArgs::new(arguments);
    let mut line = Line { raw: &raw, cursor: raw.cursor(), command: hydra, words: Vec::new() };
    let program = raw.next_os(&mut line.cursor).unwrap_or_default();
    let mut name = None;
    while let Some(argument) = raw.next(&mut line.cursor) {
        let text = argument.to_value_os();
        // Only options that we know can be stepped over, since an unknown one might take a value.
        let may_be_name = name.is_none() && line.words.iter().all(|(option, _)| option.is_some());
        if argument.is_escape() {
            line.words
                .extend([text].into_iter().chain(raw.remaining(&mut line.cursor)).map(|text| (None, text.into())));
        } else if let Some((long, value)) = argument.to_long() {
            let option = line.find(|option| long.is_ok_and(|long| is_named(option, long)));
            line.push(option, text.into(), value.is_some());
        } else if let Some(flags) = argument.to_short() {
            line.unbundle(flags, text);
        } else if let Some(command) = hydra.find_subcommand(text).filter(|_| may_be_name) {
            line.enter(command);
            name = Some(text);
        } else if may_be_name && text == "help" {
            line.words = vec![(None, text.into())];
        } else {
            line.words.push((None, text.into()));
        }
    }
    let words = line.words.into_iter().map(|(_, text)| text);
    [program].into_iter().chain(name).map(OsStr::to_owned).chain(words).collect()
}

/// Leaves only the tips that help someone who typed another compressor's flag.
pub fn correct_tips(mut error: clap::Error) -> clap::Error {
    // It says how to pass an unknown flag as a file's name, which is seldom what was meant.
    error.remove(ContextKind::Suggested);
    let [typed, similar] =
        [ContextKind::InvalidArg, ContextKind::SuggestedArg].map(|kind| error.get(kind).map(ToString::to_string));
    let typed = typed.unwrap_or_default();
    // A slip keeps its first letter. To the parser, `--no-progress` is like `--uncompress`.
    if similar.is_some_and(|similar| !similar.get(..3).is_some_and(|start| typed.to_lowercase().starts_with(start))) {
        error.remove(ContextKind::SuggestedArg);
    }
    if typed == "--list" {
        let tip = "to list what a file holds, use `hydra info`";
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

fn is_named(option: &Arg, long: &str) -> bool {
    option.get_long() == Some(long) || option.get_all_aliases().is_some_and(|aliases| aliases.contains(&long))
}

struct Line<'a> {
    raw: &'a RawArgs,
    cursor: ArgCursor,
    /// The command whose options apply.
    command: &'a Command,
    /// What has been read, with the option that each word is a part of.
    words: Vec<(Option<&'a Arg>, OsString)>,
}

impl<'a> Line<'a> {
    fn find(&self, is_it: impl Fn(&Arg) -> bool) -> Option<&'a Arg> {
        self.command.get_arguments().find(|option| is_it(option))
    }

    /// Adds an option, and the next word if that is its value.
    fn push(&mut self, option: Option<&'a Arg>, text: OsString, has_value: bool) {
        self.words.push((option, text));
        if !has_value && option.is_some_and(takes_value) {
            self.words.extend(self.raw.next_os(&mut self.cursor).map(|value| (option, value.into())));
        }
    }

    fn unbundle(&mut self, mut flags: ShortFlags<'_>, bundle: &OsStr) {
        let level = self.find(|option| option.get_id() == "level");
        while let Some(flag) = flags.next_flag() {
            let Ok(flag) = flag else { return self.words.push((None, bundle.into())) };
            if flag.is_ascii_digit() && level.is_some() {
                let more: String = flags.clone().map_while(|next| next.ok().filter(char::is_ascii_digit)).collect();
                let _ = flags.advance_by(more.len());
                self.push(level, format!("--level={flag}{more}").into(), true);
                continue;
            }
            let option = self.find(|option| option.get_short() == Some(flag));
            let value = option.filter(|option| takes_value(option)).and_then(|_| flags.next_value_os());
            let mut text = OsString::from(format!("-{flag}"));
            text.extend(value);
            self.push(option, text, value.is_some());
        }
    }

    fn enter(&mut self, command: &'a Command) {
        let counts = |option: &Arg| {
            NEVER_DROPPED.contains(&option.get_id().as_str())
                || command.get_arguments().any(|own| own.get_id() == option.get_id())
        };
        self.words.retain(|(option, _)| option.is_none_or(counts));
        self.command = command;
    }
}

fn takes_value(option: &Arg) -> bool {
    option.get_action().takes_values() && !option.is_require_equals_set()
}
