//! An allocator that takes a block for each request, and maps it. It loads Vulkan's functions by name, as `ash` does.

use heaptape::{Allocator, Error, Maps, Placement, Request, Vulkan};
use std::ffi::c_void;
use std::mem::transmute;
use std::ptr::{null, null_mut};

const WHOLE_SIZE: u64 = u64::MAX;

#[repr(C)]
struct MappedRange {
    s_type: i32,
    next: *const c_void,
    memory: u64,
    offset: u64,
    size: u64,
}

type MapMemory = extern "system" fn(*mut c_void, u64, u64, u64, u32, &mut *mut u8) -> i32;
type SyncRanges = extern "system" fn(*mut c_void, u32, &MappedRange) -> i32;

struct BlockEach {
    vulkan: Vulkan,
}

struct Block {
    memory: u64,
    bytes: *mut u8,
}

impl BlockEach {
    fn sync(&self, function: &str, block: &Block) {
        let all = MappedRange {
            s_type: 6,
            next: null(),
            memory: block.memory,
            offset: 0,
            size: WHOLE_SIZE,
        };
        let sync =
            unsafe { transmute::<*const c_void, SyncRanges>(self.vulkan.function(function)) };
        sync(self.vulkan.device, 1, &all);
    }
}

impl Allocator for BlockEach {
    type Allocation = Block;
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    fn start(vulkan: Vulkan) -> Self {
        BlockEach { vulkan }
    }

    fn allocate(&mut self, request: &Request) -> Result<(Placement, Block), Error> {
        assert!(!request.upper(), "there is no double stack");
        let size = request.requirements.size;

        assert!(request.buffer == 0 || request.buffer_info.size <= size);
        assert!(request.image == 0 || request.image_info.usage != 0);
        let memory = self
            .vulkan
            .allocate_memory(request.suitable_type()?, size, Some(request))?;
        Ok((
            Placement { memory, offset: 0 },
            Block {
                memory,
                bytes: null_mut(),
            },
        ))
    }

    fn destroy(&mut self, block: Block) {
        self.vulkan.free_memory(block.memory);
    }
}

impl Maps for BlockEach {
    fn map(&mut self, block: &mut Block) -> Result<*mut u8, Error> {
        let map =
            unsafe { transmute::<*const c_void, MapMemory>(self.vulkan.function("vkMapMemory")) };
        if block.bytes.is_null()
            && map(
                self.vulkan.device,
                block.memory,
                0,
                WHOLE_SIZE,
                0,
                &mut block.bytes,
            ) != 0
        {
            return Err(Error::MAP_FAILED);
        }
        Ok(block.bytes)
    }

    /// A block stays mapped until it is freed.
    fn unmap(&mut self, _: &mut Block) {}

    fn flush(&mut self, block: &mut Block, _: u64, _: u64) {
        self.sync("vkFlushMappedMemoryRanges", block);
    }

    fn invalidate(&mut self, block: &mut Block, _: u64, _: u64) {
        self.sync("vkInvalidateMappedMemoryRanges", block);
    }
}

fn main() {
    heaptape::serve_with_maps::<BlockEach>()
}
