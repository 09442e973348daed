/** What Windows offers and Java does not. */
@NullMarked
package io.heaptape.internal.windows;

import org.jspecify.annotations.NullMarked;
