//! The C interface of `heaptape.h`, which describes each field. Vulkan's handles are numbers here.

use std::ffi::c_void;
use std::os::raw::{c_char, c_int};

/// `vkGetInstanceProcAddr` or `vkGetDeviceProcAddr`.
pub type GetProcAddr = unsafe extern "system" fn(*mut c_void, *const c_char) -> *const c_void;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Vulkan {
    pub instance: *mut c_void,
    pub physical_device: *mut c_void,
    pub device: *mut c_void,
    pub get_instance_proc_addr: GetProcAddr,
    pub get_device_proc_addr: GetProcAddr,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Buffer,
    LinearImage,
    OptimalImage,
    /// It may share a page of `bufferImageGranularity` with nothing.
    Unknown,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HostAccess {
    None,
    SequentialWrite,
    Random,
}

/// `VkMemoryRequirements`.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Requirements {
    pub size: u64,
    pub alignment: u64,
    pub memory_type_bits: u32,
}

/// `VkBufferCreateInfo`.
#[repr(C)]
#[derive(Debug)]
pub struct BufferInfo {
    s_type: i32,
    next: *const c_void,
    pub flags: u32,
    pub size: u64,
    pub usage: u32,
    sharing_mode: i32,
    queue_family_count: u32,
    queue_families: *const u32,
}

/// `VkImageCreateInfo`.
#[repr(C)]
#[derive(Debug)]
pub struct ImageInfo {
    s_type: i32,
    next: *const c_void,
    pub flags: u32,
    pub image_type: i32,
    pub format: i32,
    pub extent: [u32; 3],
    pub mip_levels: u32,
    pub array_layers: u32,
    pub samples: u32,
    pub tiling: i32,
    pub usage: u32,
    sharing_mode: i32,
    queue_family_count: u32,
    queue_families: *const u32,
    initial_layout: i32,
}

/// What the engine asks for.
#[repr(C)]
pub struct Request {
    pub requirements: Requirements,
    pub kind: Kind,
    /// `VkMemoryPropertyFlags`. With any host access, this has the host-visible bit.
    pub required: u32,
    pub preferred: u32,
    pub unwanted: u32,
    pub(crate) suitable_type: u32,
    pub host_access: HostAccess,
    pub(crate) prefers_dedicated: u32,
    pub(crate) requires_dedicated: u32,
    pub(crate) upper: u32,
    pub(crate) name: [u8; 256],
    pub(crate) tag: [u8; 256],
    /// A `VkBuffer`, or 0 if the kind is another.
    pub buffer: u64,
    /// A `VkImage`, or 0 if the kind is another.
    pub image: u64,
    pub buffer_info: BufferInfo,
    pub image_info: ImageInfo,
}

#[repr(C)]
pub struct Allocation {
    pub memory: u64,
    pub offset: u64,
    pub size: u64,
    pub user: *mut c_void,
}

#[repr(C)]
#[derive(Default)]
pub struct Allocator {
    pub version: Option<std::ptr::NonNull<c_char>>,
    pub start: Option<unsafe extern "C" fn(&Vulkan)>,
    pub allocate: Option<unsafe extern "C" fn(&Request, &mut Allocation) -> i32>,
    pub destroy: Option<unsafe extern "C" fn(&mut Allocation)>,
    pub shutdown: Option<unsafe extern "C" fn()>,
    pub select: Option<unsafe extern "C" fn(&Request, &mut u32) -> i32>,
    pub map: Option<unsafe extern "C" fn(&mut Allocation, &mut *mut u8) -> i32>,
    pub unmap: Option<unsafe extern "C" fn(&mut Allocation)>,
    pub flush: Option<unsafe extern "C" fn(&mut Allocation, u64, u64)>,
    pub invalidate: Option<unsafe extern "C" fn(&mut Allocation, u64, u64)>,
    pub release: Option<unsafe extern "C" fn()>,
    pub frame: Option<unsafe extern "C" fn()>,
}

#[repr(C)]
pub struct Block {
    pub size: u64,
    pub user: *mut c_void,
}

#[repr(C)]
pub struct Range {
    pub size: u64,
    pub alignment: u64,
    pub offset: u64,
    pub user: u64,
}

extern "C" {
    pub fn heaptape_serve(allocator: &Allocator) -> c_int;
    pub fn heaptape_serve_ranges(
        allocate: unsafe extern "C" fn(&mut Block, &mut Range) -> c_int,
        free: unsafe extern "C" fn(&mut Block, &Range),
    ) -> c_int;
}
