/** Golden suites: cases, their golden text, and the JUnit 5 entry point. */
@NullMarked
package io.heaptape.golden;

import org.jspecify.annotations.NullMarked;
