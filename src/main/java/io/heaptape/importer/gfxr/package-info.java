/** GFXReconstruct's captures, and the JSON that its converter makes of them. */
@NullMarked
package io.heaptape.importer.gfxr;

import org.jspecify.annotations.NullMarked;
