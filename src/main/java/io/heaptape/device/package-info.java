/** Device profiles, and the few Vulkan memory calls that an allocator makes. */
@NullMarked
package io.heaptape.device;

import org.jspecify.annotations.NullMarked;
