/** The records of Heaptape's own Vulkan layer, as events. */
@NullMarked
package io.heaptape.importer.layer;

import org.jspecify.annotations.NullMarked;
