/** The harness's own picture of memory, and Vulkan's rules checked against it. It shares no arithmetic with any allocator. */
@NullMarked
package io.heaptape.replay.check;

import org.jspecify.annotations.NullMarked;
