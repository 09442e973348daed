/** The commands that make traces, and say what is in them. */
@NullMarked
package io.heaptape.cli.traces;

import org.jspecify.annotations.NullMarked;
