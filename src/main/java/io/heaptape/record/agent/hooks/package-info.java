/** Reads the engine's calls. These classes are loaded against the engine's LWJGL, so they use only what 3.3 and 3.4 share. */
@NullMarked
package io.heaptape.record.agent.hooks;

import org.jspecify.annotations.NullMarked;
