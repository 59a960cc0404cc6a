//! The codecs and filters that the encoder may choose from.

use crate::{Error, Release, Result};
use hydra_codecs::{CODECS, CodecRow, id};
use hydra_filters::{FILTERS, FilterRow};
use std::fmt;
use std::str::FromStr;

/// A set of codecs. Every set has `raw`, the plain copy.
///
/// It parses from a list with commas, of codec names and of `all`, `native` and `none`, in any case.
///
/// ```
/// let codecs: hydra::CodecSet = "RUN, none".parse()?;
/// assert!(codecs.names().eq(["raw", "run"]));
/// # Ok::<(), hydra::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CodecSet {
    ids: u64,
}

impl CodecSet {
    /// Every codec of this build.
    pub fn all() -> Self {
        Self::matching(|row| row.encoder.is_some())
    }

    /// Hydra's own codecs, which a decoder reads without any cargo feature.
    ///
    /// For the decoder of an earlier release, set [`Options::compat`](crate::Options::compat) as well.
    pub fn native() -> Self {
        Self::matching(|row| row.feature.is_none())
    }

    /// The names of the codecs in the set.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        self.rows().map(|row| row.name)
    }

    pub(crate) fn contains(self, id: u8) -> bool {
        self.ids >> id & 1 == 1
    }

    pub(crate) fn rows(self) -> impl Iterator<Item = &'static CodecRow> {
        CODECS.iter().filter(move |row| self.contains(row.id))
    }

    pub(crate) fn read_by(self, release: Release) -> Self {
        Self::matching(|row| self.contains(row.id) && release.reads(row.since))
    }

    pub(crate) fn matching(wanted: impl Fn(&CodecRow) -> bool) -> Self {
        Self { ids: CODECS.iter().filter(|row| wanted(row)).fold(1 << id::RAW, |ids, row| ids | 1 << row.id) }
    }

    fn named(name: &str) -> Result<Self> {
        match (name, CODECS.iter().find(|row| row.name == name)) {
            ("all", _) => Ok(Self::all()),
            ("native", _) => Ok(Self::native()),
            ("none", _) => Ok(Self::matching(|_| false)),
            (_, Some(CodecRow { encoder: None, feature: Some(feature), .. })) => Err(Error::InvalidOption(format!(
                "the codec {name} needs hydra-compress built with the cargo feature `{feature}`"
            ))),
            (_, Some(_)) => Ok(Self::matching(|row| row.name == name)),
            (_, None) => Err(unknown("codec", name, Self::all().names().chain(["native"]))),
        }
    }
}

impl Default for CodecSet {
    fn default() -> Self {
        Self::all()
    }
}

impl FromStr for CodecSet {
    type Err = Error;

    fn from_str(list: &str) -> Result<Self> {
        union(list, |name| Ok(Self::named(name)?.ids)).map(|ids| Self { ids })
    }
}

impl fmt::Debug for CodecSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.names()).finish()
    }
}

/// A set of filters. A block may always stay unfiltered.
///
/// It parses from a list with commas, of filter names and of `all` and `none`, in any case.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FilterSet {
    ids: u64,
}

impl FilterSet {
    /// Every filter.
    pub fn all() -> Self {
        Self::matching(|_| true)
    }

    /// No filter.
    pub fn none() -> Self {
        Self { ids: 0 }
    }

    /// The names of the filters in the set.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        FILTERS.iter().filter(move |row| self.contains(row.id)).map(|row| row.name)
    }

    pub(crate) fn contains(self, id: u8) -> bool {
        self.ids >> id & 1 == 1
    }

    pub(crate) fn read_by(self, release: Release) -> Self {
        Self::matching(|row| self.contains(row.id) && release.reads(row.since))
    }

    fn matching(wanted: impl Fn(&FilterRow) -> bool) -> Self {
        let rows = FILTERS.iter().filter(|row| row.id != 0 && wanted(row));
        Self { ids: rows.fold(0, |ids, row| ids | 1 << row.id) }
    }

    fn named(name: &str) -> Result<Self> {
        match Self::matching(|row| name == "all" || name == row.name) {
            Self { ids: 0 } if name != "none" => Err(unknown("filter", name, Self::all().names())),
            set => Ok(set),
        }
    }
}

impl Default for FilterSet {
    fn default() -> Self {
        Self::all()
    }
}

impl FromStr for FilterSet {
    type Err = Error;

    fn from_str(list: &str) -> Result<Self> {
        union(list, |name| Ok(Self::named(name)?.ids)).map(|ids| Self { ids })
    }
}

impl fmt::Debug for FilterSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.names()).finish()
    }
}

fn union(list: &str, ids_of: impl Fn(&str) -> Result<u64>) -> Result<u64> {
    list.split(',').try_fold(0, |ids, name| Ok(ids | ids_of(&name.trim().to_ascii_lowercase())?))
}

fn unknown(kind: &str, name: &str, known: impl Iterator<Item = &'static str>) -> Error {
    let known = known.collect::<Vec<_>>().join(", ");
    Error::InvalidOption(format!("unknown {kind} {name:?}: the choices are {known}, all and none"))
}
