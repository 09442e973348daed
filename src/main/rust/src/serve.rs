//! The functions that the header calls, which pass each call on to a trait.

use crate::{sys, Allocator, Maps, Ranges};
use std::ffi::CString;
use std::os::raw::c_int;
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::process::exit;
use std::ptr::{null_mut, NonNull};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

/// The one allocator of this program.
static SERVED: AtomicPtr<()> = AtomicPtr::new(null_mut());

/// Answers Heaptape's calls until it shuts the allocator down, and then exits. Maps are skipped.
pub fn serve<A: Allocator>() -> ! {
    run::<A>(sys::Allocator::default())
}

/// The same for an allocator that maps.
pub fn serve_with_maps<A: Maps>() -> ! {
    run::<A>(sys::Allocator {
        map: Some(map::<A>),
        unmap: Some(unmap::<A>),
        flush: Some(flush::<A>),
        invalidate: Some(invalidate::<A>),
        ..Default::default()
    })
}

/// The same for code that only finds offsets.
pub fn serve_ranges<R: Ranges>() -> ! {
    // SAFETY: the header calls both with blocks whose `user` only `ranges` has set.
    exit(unsafe { sys::heaptape_serve_ranges(allocate_range::<R>, free_range::<R>) })
}

fn run<A: Allocator>(optional: sys::Allocator) -> ! {
    let version = CString::new(A::VERSION).unwrap_or_default();
    let functions = sys::Allocator {
        version: NonNull::new(version.as_ptr() as *mut _),
        start: Some(start::<A>),
        allocate: Some(allocate::<A>),
        destroy: Some(destroy::<A>),
        frame: Some(frame::<A>),
        shutdown: Some(shutdown::<A>),
        ..optional
    };
    // SAFETY: the header gives these only allocations that `allocate` has filled in, and none after its destroy.
    exit(unsafe { sys::heaptape_serve(&functions) })
}

/// A panic must not unwind into C. It has printed its message, and ends the program as it would end `main`.
fn guarded<T>(work: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| exit(101))
}

fn with<A: Allocator, T>(work: impl FnOnce(&mut A) -> T) -> T {
    // SAFETY: `start` has stored an `A`, and the header makes one call at a time.
    guarded(|| work(unsafe { &mut *SERVED.load(Relaxed).cast() }))
}

unsafe fn own<A: Allocator>(allocation: &mut sys::Allocation) -> &mut A::Allocation {
    &mut *allocation.user.cast()
}

extern "C" fn start<A: Allocator>(vulkan: &sys::Vulkan) {
    let allocator = guarded(|| A::start(*vulkan));
    SERVED.store(Box::into_raw(Box::new(allocator)).cast(), Relaxed);
}

extern "C" fn allocate<A: Allocator>(request: &sys::Request, out: &mut sys::Allocation) -> i32 {
    match with(|allocator: &mut A| allocator.allocate(request)) {
        Ok((placement, allocation)) => {
            out.memory = placement.memory;
            out.offset = placement.offset;
            out.user = Box::into_raw(Box::new(allocation)).cast();
            0
        }
        Err(error) => error.0,
    }
}

unsafe extern "C" fn destroy<A: Allocator>(allocation: &mut sys::Allocation) {
    with(|allocator: &mut A| allocator.destroy(*Box::from_raw(allocation.user.cast())));
}

extern "C" fn frame<A: Allocator>() {
    with(A::end_frame);
}

unsafe extern "C" fn shutdown<A: Allocator>() {
    guarded(|| Box::from_raw(SERVED.load(Relaxed).cast::<A>()).shutdown());
}

unsafe extern "C" fn map<A: Maps>(allocation: &mut sys::Allocation, start: &mut *mut u8) -> i32 {
    match with(|allocator: &mut A| allocator.map(own::<A>(allocation))) {
        Ok(address) => {
            *start = address;
            0
        }
        Err(error) => error.0,
    }
}

unsafe extern "C" fn unmap<A: Maps>(allocation: &mut sys::Allocation) {
    with(|allocator: &mut A| allocator.unmap(own::<A>(allocation)));
}

unsafe extern "C" fn flush<A: Maps>(allocation: &mut sys::Allocation, offset: u64, size: u64) {
    with(|allocator: &mut A| allocator.flush(own::<A>(allocation), offset, size));
}

unsafe extern "C" fn invalidate<A: Maps>(allocation: &mut sys::Allocation, offset: u64, size: u64) {
    with(|allocator: &mut A| allocator.invalidate(own::<A>(allocation), offset, size));
}

unsafe fn ranges<R: Ranges>(block: &mut sys::Block) -> &mut R {
    if block.user.is_null() {
        block.user = Box::into_raw(Box::new(R::new(block.size))).cast();
    }
    &mut *block.user.cast()
}

unsafe extern "C" fn allocate_range<R: Ranges>(
    block: &mut sys::Block,
    range: &mut sys::Range,
) -> c_int {
    let found = guarded(|| ranges::<R>(block).allocate(range.size, range.alignment));
    range.offset = found.unwrap_or(0);
    found.is_some().into()
}

unsafe extern "C" fn free_range<R: Ranges>(block: &mut sys::Block, range: &sys::Range) {
    guarded(|| ranges::<R>(block).free(range.offset, range.size));
}
