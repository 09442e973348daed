//! Makes a Vulkan memory allocator a program that Heaptape can test, with no loader, driver or GPU.
//!
//! Implement [`Allocator`] and call [`serve`] from `main`; or [`Ranges`] and [`serve_ranges`], if your code only finds
//! offsets. Then run `heaptape stress --allocator exec:target/debug/NAME --all -o bugs`.
//!
//! Printing is safe, and a panic is a finding. Call Vulkan from one thread at a time, and only while one of your methods
//! is being called.

mod serve;
pub mod sys;
mod vulkan;

pub use serve::{serve, serve_ranges, serve_with_maps};
pub use sys::{HostAccess, Kind, Request, Requirements, Vulkan};

/// A `VkResult` that is an error. Any but those of a full device or pool says that the request is not supported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error(pub i32);

impl Error {
    pub const OUT_OF_HOST_MEMORY: Error = Error(-1);
    pub const OUT_OF_DEVICE_MEMORY: Error = Error(-2);
    pub const MAP_FAILED: Error = Error(-5);
    /// No memory type will do.
    pub const NO_SUCH_TYPE: Error = Error(-8);
    pub const TOO_MANY_OBJECTS: Error = Error(-10);
    /// The allocator declines such requests.
    pub const UNSUPPORTED: Error = Error(-11);
    pub const OUT_OF_POOL_MEMORY: Error = Error(-1_000_069_000);
}

/// Where a request was placed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// A `VkDeviceMemory`.
    pub memory: u64,
    pub offset: u64,
}

pub trait Allocator: Sized + 'static {
    /// What the allocator keeps of an allocation.
    type Allocation;

    /// Results and golden files name it.
    const VERSION: &'static str = "";

    fn start(vulkan: Vulkan) -> Self;

    fn allocate(&mut self, request: &Request) -> Result<(Placement, Self::Allocation), Error>;

    /// The allocation has been unmapped.
    fn destroy(&mut self, allocation: Self::Allocation);

    fn end_frame(&mut self) {}

    /// Nothing is live. Free every block, here or in `drop`.
    fn shutdown(self) {}
}

/// An allocator that maps. Offsets count from the start of the allocation.
pub trait Maps: Allocator {
    /// Returns the address of the allocation's first byte. Maps nest, and each that succeeds has its unmap.
    fn map(&mut self, allocation: &mut Self::Allocation) -> Result<*mut u8, Error>;

    fn unmap(&mut self, allocation: &mut Self::Allocation);

    fn flush(&mut self, allocation: &mut Self::Allocation, offset: u64, size: u64);

    fn invalidate(&mut self, allocation: &mut Self::Allocation, offset: u64, size: u64);
}

/// Finds offsets in one block. Heaptape takes care of memory types, blocks, pages, atoms and mapping.
pub trait Ranges: 'static {
    fn new(block_size: u64) -> Self;

    /// The offset of so many free bytes, which is a multiple of the alignment; or `None` if there is no room.
    fn allocate(&mut self, size: u64, alignment: u64) -> Option<u64>;

    fn free(&mut self, offset: u64, size: u64);
}

impl Request {
    /// The best memory type, for an allocator that is told one.
    pub fn suitable_type(&self) -> Result<u32, Error> {
        match self.suitable_type {
            u32::MAX => Err(Error::NO_SUCH_TYPE),
            index => Ok(index),
        }
    }

    pub fn prefers_dedicated(&self) -> bool {
        self.prefers_dedicated != 0
    }

    pub fn requires_dedicated(&self) -> bool {
        self.requires_dedicated != 0
    }

    /// Whether it belongs at the upper end of a double stack, if there is one.
    pub fn upper(&self) -> bool {
        self.upper != 0
    }

    pub fn name(&self) -> &str {
        text(&self.name)
    }

    pub fn tag(&self) -> &str {
        text(&self.tag)
    }
}

/// The header keeps only ASCII.
fn text(bytes: &[u8]) -> &str {
    let before_zero = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    std::str::from_utf8(before_zero).unwrap_or_default()
}
