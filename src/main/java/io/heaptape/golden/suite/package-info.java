/** Suites, their cases, and how each fared. */
@NullMarked
package io.heaptape.golden.suite;

import org.jspecify.annotations.NullMarked;
