//! Code that only finds offsets: it takes the first gap that is large enough.

use std::collections::BTreeMap;

struct FirstGap {
    size: u64,
    ends_by_start: BTreeMap<u64, u64>,
}

impl heaptape::Ranges for FirstGap {
    fn new(size: u64) -> Self {
        FirstGap {
            size,
            ends_by_start: BTreeMap::new(),
        }
    }

    fn allocate(&mut self, size: u64, alignment: u64) -> Option<u64> {
        let mut offset = 0;
        for (&start, &end) in &self.ends_by_start {
            if offset + size <= start {
                break;
            }
            offset = (end + alignment - 1) & !(alignment - 1);
        }
        (offset + size <= self.size).then(|| {
            self.ends_by_start.insert(offset, offset + size);
            offset
        })
    }

    fn free(&mut self, offset: u64, _size: u64) {
        self.ends_by_start.remove(&offset);
    }
}

fn main() {
    heaptape::serve_ranges::<FirstGap>()
}
