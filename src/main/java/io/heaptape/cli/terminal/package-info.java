/** Standard output, progress bars and status lines. */
@NullMarked
package io.heaptape.cli.terminal;

import org.jspecify.annotations.NullMarked;
