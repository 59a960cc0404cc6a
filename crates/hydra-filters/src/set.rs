//! The filters that an encoder may choose from.

use crate::{FILTERS, Filter};

/// A set of filters. Leaving a block unfiltered is always allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FilterSet {
    /// One bit for each id above 0.
    ids: u32,
}

impl FilterSet {
    /// Every filter.
    pub const ALL: Self = Self { ids: (1 << FILTERS.len()) - 2 };
    /// No filter.
    pub const NONE: Self = Self { ids: 0 };

    /// The set of the filters named as in [`FILTERS`], or the first name that is unknown.
    pub fn from_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Self, &'a str> {
        names.into_iter().try_fold(Self::NONE, |set, name| {
            let &(id, _) = FILTERS.iter().find(|&&(_, known)| known == name).ok_or(name)?;
            Ok(Self { ids: (set.ids | 1 << id) & Self::ALL.ids })
        })
    }

    /// Whether `filter` may be chosen.
    pub fn allows(self, filter: &Filter) -> bool {
        (self.ids | 1) >> filter.id() & 1 == 1
    }
}

impl Default for FilterSet {
    fn default() -> Self {
        Self::ALL
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_make_sets() {
        assert_eq!(FilterSet::from_names(FILTERS.iter().map(|&(_, name)| name)), Ok(FilterSet::ALL));
        assert_eq!(FilterSet::from_names(["none"]), Ok(FilterSet::NONE));
        assert_eq!(FilterSet::from_names(["x86", "gzip"]), Err("gzip"));
        assert!(FilterSet::NONE.allows(&Filter::None));
    }
}
