/** The commands that test, compare and tune allocators. */
@NullMarked
package io.heaptape.cli.allocators;

import org.jspecify.annotations.NullMarked;
