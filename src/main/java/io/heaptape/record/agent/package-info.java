/** The Java agent. This package uses no LWJGL class, since it does not know the engine's; {@code hooks} below it does. */
@NullMarked
package io.heaptape.record.agent;

import org.jspecify.annotations.NullMarked;
