/** Options that several commands share. */
@NullMarked
package io.heaptape.cli.options;

import org.jspecify.annotations.NullMarked;
