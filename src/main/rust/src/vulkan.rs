//! Enough of Vulkan for an allocator that has no bindings of its own.

use crate::{Error, Request, Vulkan};
use std::ffi::{c_void, CString};
use std::mem::transmute;
use std::ptr::null;

#[repr(C)]
struct AllocateInfo {
    s_type: i32,
    next: *const DedicatedAllocateInfo,
    size: u64,
    memory_type: u32,
}

#[repr(C)]
struct DedicatedAllocateInfo {
    s_type: i32,
    next: *const c_void,
    image: u64,
    buffer: u64,
}

type AllocateMemory =
    extern "system" fn(*mut c_void, &AllocateInfo, *const c_void, &mut u64) -> i32;
type FreeMemory = extern "system" fn(*mut c_void, u64, *const c_void);

impl Vulkan {
    /// The address of a function such as `vkMapMemory`, or null if there is none.
    pub fn function(&self, name: &str) -> *const c_void {
        let name = CString::new(name).unwrap_or_default();
        // SAFETY: the name ends with a zero, and outlives the call.
        unsafe { (self.get_instance_proc_addr)(self.instance, name.as_ptr()) }
    }

    /// `vkAllocateMemory`, for one request's resource alone if that is given.
    pub fn allocate_memory(
        &self,
        memory_type: u32,
        size: u64,
        dedicated_to: Option<&Request>,
    ) -> Result<u64, Error> {
        let tie = dedicated_to.map(|request| DedicatedAllocateInfo {
            s_type: 1_000_127_001,
            next: null(),
            image: request.image,
            buffer: request.buffer,
        });
        let info = AllocateInfo {
            s_type: 5,
            next: tie.as_ref().map_or(null(), |tie| tie),
            size,
            memory_type,
        };
        // SAFETY: the header has this function, with this signature.
        let allocate = unsafe {
            transmute::<*const c_void, AllocateMemory>(self.function("vkAllocateMemory"))
        };
        let mut memory = 0;
        match allocate(self.device, &info, null(), &mut memory) {
            0 => Ok(memory),
            error => Err(Error(error)),
        }
    }

    /// `vkFreeMemory`.
    pub fn free_memory(&self, memory: u64) {
        // SAFETY: the header has this function, with this signature.
        let free = unsafe { transmute::<*const c_void, FreeMemory>(self.function("vkFreeMemory")) };
        free(self.device, memory, null());
    }
}
