/** The registry of strategies, and the text and files that name an allocator. */
@NullMarked
package io.heaptape.allocator.config;

import org.jspecify.annotations.NullMarked;
