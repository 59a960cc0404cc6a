//! Waits for the disk many times at once. It answers many requests in about the time of one.

use crate::system;
use std::panic::resume_unwind;
use std::thread::{Builder, scope};

/// These threads sleep, so `-T` does not count them.
const MAX_WAITERS: usize = 32;
/// Fewer calls are not worth a thread.
const MIN_CALLS: usize = 4;
const STACK_LEN: usize = 64 << 10;
/// Several times what all the threads take, since they must not use up what the work needs.
const SPARE_MEMORY: usize = 8 << 20;

/// The results of `call` for each of `items`, in their order.
pub(super) fn side_by_side<T: Sync, R: Send>(items: &[T], call: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let work = |share: &[T]| share.iter().map(&call).collect::<Vec<R>>();
    if items.len() <= MIN_CALLS || !system::has_memory(SPARE_MEMORY) {
        return work(items);
    }
    let mut shares = items.chunks(items.len().div_ceil(MAX_WAITERS).max(MIN_CALLS));
    scope(|scope| {
        let own = shares.next().unwrap_or_default();
        // A share that gets no thread is done by this one.
        let start =
            |share| Builder::new().stack_size(STACK_LEN).spawn_scoped(scope, move || work(share)).or(Err(share));
        let others: Vec<_> = shares.map(start).collect();
        let mut results = work(own);
        for other in others {
            results
                .extend(other.map_or_else(work, |thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic))));
        }
        results
    })
}

#[test]
fn each_item_is_called_once_and_keeps_its_place() {
    for len in [0, 1, MIN_CALLS, MIN_CALLS + 1, MAX_WAITERS * MIN_CALLS + 1, 1000] {
        let items: Vec<usize> = (0..len).collect();
        assert_eq!(side_by_side(&items, |&item| item), items);
    }
}
