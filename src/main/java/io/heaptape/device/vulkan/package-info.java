/** Real devices, through LWJGL's Vulkan. */
@NullMarked
package io.heaptape.device.vulkan;

import org.jspecify.annotations.NullMarked;
