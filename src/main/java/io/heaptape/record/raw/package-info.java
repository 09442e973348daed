/** Raw Vulkan calls as events, for the agent, the layer and the importer alike. */
@NullMarked
package io.heaptape.record.raw;

import org.jspecify.annotations.NullMarked;
