/** Text and file handling for the other packages. Nothing here is API. */
@NullMarked
package io.heaptape.internal;

import org.jspecify.annotations.NullMarked;
