//! Parameters have one encoding each, and wrong ones are refused.

use hydra_filters::{FILTERS, Filter, FilterError, FilterRow, MAX_FILTERED_LEN};
use hydra_model::Unit;
use hydra_samples::Rng;

#[test]
fn accepted_parameters_are_written_back_unchanged() {
    let mut rng = Rng::new(1);
    for &FilterRow { id, name, units, .. } in FILTERS {
        let lens = (0..=130).flat_map(|len| [len; 900]);
        // Some filters have many fields that must be small.
        let mut params = |len| {
            let bits = [0xFF, 0x3F, 0x0F][rng.below(3)];
            rng.bytes(len).into_iter().map(|byte| byte & bits).collect::<Vec<_>>()
        };
        let parsed = lens.map(&mut params).filter_map(|params| Some((Filter::parse(id, &params, 1).ok()?, params)));
        let checked = parsed.inspect(|(filter, params)| {
            assert_eq!((filter.id(), filter.name(), &filter.params()), (id, name, params));
            assert!(filter.to_string().starts_with(name));
            let work = filter.work(100_000);
            let mut done = Unit::ALL.iter().filter(|&&unit| unit != Unit::FilterBlock && work[unit] > 0);
            assert!(done.all(|unit| units.contains(unit)), "{name} does work that its row does not list");
        });
        assert!(checked.count() > 0, "{name} accepts nothing");
    }
}

#[test]
fn wrong_parameters_are_refused_with_their_cause() {
    let wrong: [(u8, &[u8], &str); 15] = [
        (0, &[0], "length"),
        (1, &[4, 1], "length"),
        (1, &[7, 1, 0], "width"),
        (1, &[16, 1, 0], "above 3"),
        (1, &[4, 0, 0], "no columns"),
        (1, &[0, 1, 0], "order 0"),
        (1, &[1, 2, 0], "order 0"),
        (2, &[0; 17], "length"),
        (2, &[16; 65], "rotation"),
        (3, &[0x20, 31, 0, 0], "shorter"),
        (3, &[0x10, 32, 0, 0], "neither"),
        (3, &[0x44, 32, 0, 0], "3 channels"),
        (4, &[0x20], "reserved"),
        (4, &[0x02], "colour"),
        (5, &[2, 0, 0, 0, 0], "dialect"),
    ];
    for (id, params, cause) in wrong {
        let result = Filter::parse(id, params, 100);
        assert!(matches!(result, Err(FilterError::Invalid(why)) if why.contains(cause)), "{id} {params:?}: {result:?}");
    }
    assert_eq!(Filter::parse(FILTERS.len() as u8, &[], 100), Err(FilterError::UnknownId));
}

#[test]
fn only_filtered_blocks_are_limited_in_length() {
    assert!(Filter::parse(6, &[0; 4], MAX_FILTERED_LEN).is_ok());
    assert!(Filter::parse(6, &[0; 4], MAX_FILTERED_LEN + 1).is_err());
    assert_eq!(Filter::parse(0, &[], MAX_FILTERED_LEN + 1), Ok(Filter::None));
}
