/** Paths, and files that are written whole, kept for a while or cached. */
@NullMarked
package io.heaptape.internal.files;

import org.jspecify.annotations.NullMarked;
