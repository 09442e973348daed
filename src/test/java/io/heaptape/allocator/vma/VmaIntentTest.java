package io.heaptape.allocator.vma;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.TypeSelection;
import io.heaptape.allocator.VmaParameters;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.Profiles;
import io.heaptape.device.simulated.SimulatedDevice;
import java.nio.IntBuffer;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaAllocationCreateInfo;
import org.lwjgl.vulkan.VkBufferCreateInfo;

class VmaIntentTest {
    private static final int[] FLAGS = {0, 0x400, 0x800, 0x1400, 0x1800};

    @Test
    void theIntentChoosesTheTypeThatVmaDoesOnEveryProfile() {
        for (Profiles.Entry entry : Profiles.all()) {
            DeviceProfile profile = entry.profile();
            boolean integrated = profile.heaps().stream().allMatch(DeviceProfile.Heap::deviceLocal);
            // No driver allows an ordinary buffer in these types.
            int special = MemoryFlags.LAZILY_ALLOCATED | MemoryFlags.PROTECTED;
            int typeBits = IntStream.range(0, profile.types().size())
                    .filter(type -> (profile.types().get(type).flags() & special) == 0)
                    .map(type -> 1 << type)
                    .sum();
            try (VmaAllocator allocator = (VmaAllocator) Allocators.named("vma").create(new SimulatedDevice(profile))) {
                for (int usage = 0; usage <= 9; usage++) {
                    for (int flags : FLAGS) {
                        for (int bufferUsage : new int[] {0x1, 0x82}) {
                            Request buffer = Request.builder(256)
                                    .typeBits(typeBits)
                                    .usage(bufferUsage)
                                    .build();
                            Request request = VmaIntent.apply(
                                    buffer, new VmaParameters(usage, flags, 0, 0, 0, false), integrated);
                            assertThat(new TypeSelection(profile).next(request, 0))
                                    .as("%s: %s for usage %d", profile.name(), request.vma(), bufferUsage)
                                    .isEqualTo(vmasChoice(allocator, request));
                        }
                    }
                }
            }
        }
    }

    private static int vmasChoice(VmaAllocator allocator, Request request) {
        // Placing a request leaves the driver ready to give its requirements.
        allocator.destroy(allocator.allocate(
                Request.builder(request.size()).typeBits(request.typeBits()).build()));
        try (MemoryStack stack = MemoryStack.stackPush()) {
            IntBuffer type = stack.mallocInt(1);
            int result = Vma.vmaFindMemoryTypeIndexForBufferInfo(
                    allocator.vma,
                    VkBufferCreateInfo.calloc(stack)
                            .sType$Default()
                            .size(request.size())
                            .usage((int) request.usage()),
                    VmaAllocationCreateInfo.calloc(stack)
                            .usage(request.vma().usage())
                            .flags(request.vma().flags()),
                    type);
            return result == 0 ? type.get(0) : -1;
        }
    }

    @Test
    void aProtectedResourceRequiresProtectedMemory() {
        for (CreateInfo info :
                List.of(new CreateInfo.Buffer(64, 0x8), new CreateInfo.Image(1, 37, 4, 4, 1, 1, 1, 1, 0x800))) {
            Request resource = Request.builder(64)
                    .kind(info instanceof CreateInfo.Image ? Kind.OPTIMAL_IMAGE : Kind.BUFFER)
                    .createInfo(info)
                    .build();
            assertThat(VmaIntent.apply(resource, new VmaParameters(7, 0, 0, 0, 0, false), false)
                            .required())
                    .isEqualTo(MemoryFlags.PROTECTED);
        }
    }

    @Test
    void lazilyAllocatedMemoryIsAlwaysDedicated() {
        VmaParameters lazy = new VmaParameters(Vma.VMA_MEMORY_USAGE_GPU_LAZILY_ALLOCATED, 0, 0, 0, 0, false);
        assertThat(VmaIntent.apply(Request.builder(64).build(), lazy, true).dedicated())
                .isEqualTo(Request.Dedicated.REQUIRED);
    }
}
