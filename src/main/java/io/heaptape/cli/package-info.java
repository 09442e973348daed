/** The command line: parse, call, print. */
@NullMarked
package io.heaptape.cli;

import org.jspecify.annotations.NullMarked;
